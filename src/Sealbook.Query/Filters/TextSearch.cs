using System.Buffers;
using System.Text;
using System.Text.Json;
using Sealbook.Events;
using Sealbook.Format;
using Sealbook.Json;
using Sealbook.Query.Rows;

namespace Sealbook.Query.Filters;

/// <summary>Looks for text in what a row says. Hashes, salts and the names of the record's own members do not count.</summary>
internal sealed class TextSearch(string[] needles)
{
    private readonly SearchValues<string> _plain = SearchValues.Create(needles, StringComparison.OrdinalIgnoreCase);
    private readonly SearchValues<string> _escaped = SearchValues.Create(
        [@"\u", .. needles.Select(needle => new JsonBuffer().String(needle).ToString()[1..^1])],
        StringComparison.OrdinalIgnoreCase);

    public bool IsIn(StoredRow row) => IsIn(row.First) || (row.Outcome is not null && IsIn(row.Outcome));

    private bool IsIn(byte[] line)
    {
        if (!MayBeIn(line))
        {
            return false;
        }

        var fields = new RecordFields(line);
        foreach (var info in MemberInfo.All)
        {
            if (info.Is(MemberTraits.Content) && IsInValue(fields[info.Member]))
            {
                return true;
            }
        }

        return false;
    }

    // One pass over the raw line rules out nearly every record. An escape could spell anything, so it rules out none.
    private bool MayBeIn(ReadOnlySpan<byte> line)
    {
        var chars = ArrayPool<char>.Shared.Rent(line.Length);
        var mayBe = chars.AsSpan(0, Encoding.UTF8.GetChars(line, chars)).ContainsAny(_escaped);
        ArrayPool<char>.Shared.Return(chars);
        return mayBe;
    }

    private bool IsInValue(ReadOnlySpan<byte> json)
    {
        for (var reader = new Utf8JsonReader(json, JsonText.ReaderOptions); !json.IsEmpty && reader.Read();)
        {
            if (reader.TokenType is JsonTokenType.String or JsonTokenType.PropertyName or JsonTokenType.Number
                && reader.Text().AsSpan().ContainsAny(_plain))
            {
                return true;
            }
        }

        return false;
    }
}
