using Sealbook.Json;

namespace Sealbook.Query.Indexing;

/// <summary>One member of a block's rows: each distinct value once, and a code for each row. Code 0 means absent.</summary>
internal sealed class Column
{
    private readonly List<string?> _values = [null];
    private Dictionary<string, ushort>? _codesByValue;
    private ushort _lastCode;

    public ushort[] Codes { get; } = new ushort[Block.Capacity];

    /// <summary>By code.</summary>
    public IReadOnlyList<string?> Values => _values;

    public string? this[int row] => _values[Codes[row]];

    public static Column Decode(ReadOnlySpan<byte> blob, int rows) => Blob.Read(blob, reader =>
    {
        var column = new Column();
        reader.ReadAll(column.Codes.AsSpan(0, rows));
        while (reader.BaseStream.Position < reader.BaseStream.Length)
        {
            column._values.Add(reader.ReadString());
        }

        var highest = column._values.Count - 1;
        return highest <= rows && !column.Codes.ContainsAnyExceptInRange((ushort)0, (ushort)highest)
            ? column
            : throw new FormatException();
    });

    /// <summary>Sets a row's value from what stands between the quotes in its record.</summary>
    public void Set(int row, ReadOnlySpan<byte> escaped)
    {
        var buffer = escaped.Length <= 128 ? stackalloc char[128] : new char[escaped.Length];
        ReadOnlySpan<char> text = buffer[..JsonText.Decode(escaped, buffer)];
        if (_lastCode == 0 || !text.SequenceEqual(_values[_lastCode]))
        {
            _codesByValue ??= IndexValues();
            if (!_codesByValue.GetAlternateLookup<ReadOnlySpan<char>>().TryGetValue(text, out _lastCode))
            {
                _values.Add(text.ToString());
                _codesByValue[_values[^1]!] = _lastCode = (ushort)(_values.Count - 1);
            }
        }

        Codes[row] = _lastCode;
    }

    /// <summary>Equal columns give equal bytes however they came about, and a value that no row has is left out.</summary>
    public byte[] Encode(int rows) => Blob.Write(writer =>
    {
        var renumbered = new ushort[_values.Count];
        var codes = new ushort[rows];
        var used = new List<string>();
        for (var row = 0; row < rows; row++)
        {
            if (Codes[row] is > 0 and var code && renumbered[code] == 0)
            {
                used.Add(_values[code]!);
                renumbered[code] = (ushort)used.Count;
            }

            codes[row] = renumbered[Codes[row]];
        }

        writer.WriteAll<ushort>(codes);
        used.ForEach(writer.Write);
    });

    /// <summary>How many of the rows have each code.</summary>
    public int[] Histogram(ReadOnlySpan<int> rows)
    {
        var counts = new int[_values.Count];
        foreach (var row in rows)
        {
            counts[Codes[row]]++;
        }

        return counts;
    }

    /// <summary>For each code, whether its value passes. So a test runs once for each value, not once for each row.</summary>
    public bool[] Test(Func<string, bool> passes) => [.. _values.Select(value => value is not null && passes(value))];

    private Dictionary<string, ushort> IndexValues()
    {
        var codes = new Dictionary<string, ushort>();
        for (var code = 1; code < _values.Count; code++)
        {
            codes[_values[code]!] = (ushort)code;
        }

        return codes;
    }
}
