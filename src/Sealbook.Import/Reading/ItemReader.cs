using System.Text.Json;
using System.Text.Unicode;
using Sealbook.Json;

namespace Sealbook.Import.Reading;

/// <summary>
/// Streams the records of JSON Lines, of an array, or of an export that holds its array under <c>records</c> or
/// <c>entries</c>. Unlike <see cref="JsonObjectReader"/> it looks inside such an export, and goes on after a bad line.
/// </summary>
internal sealed class ItemReader(SourceFile file, Stream utf8)
{
    private const int MaxRecordMegabytes = 16;
    private const int MaxLoneMemberBytes = 4096;

    private readonly InputWindow _input = new(utf8);

    // Once a record has stood on its own, a bracket starts a bad line and a member called "entries" is just a member.
    private bool _isLines;
    private bool _hasGivenUp;
    private string _syntaxError = "";

    private enum Extent
    {
        Whole,
        UpToRecords,
        CutShort,
        Malformed,
        TooLarge,
    }

    public IEnumerable<SourceItem> Items()
    {
        while (!_hasGivenUp && _input.SkipBlanks())
        {
            if (_isLines && _input.Next == '"' && TakeLoneMember() is { } member)
            {
                yield return member;
                continue;
            }

            var opensArray = !_isLines && _input.Next == '[';
            var (extent, length) = opensArray ? (Extent.UpToRecords, 1) : Measure(mayHoldRecords: !_isLines);
            if (extent == Extent.Whole)
            {
                _isLines = true;
                yield return Take(ItemKind.Record, length);
            }
            else if (extent == Extent.UpToRecords)
            {
                foreach (var item in Container(length))
                {
                    yield return item;
                }
            }
            else
            {
                yield return SkipBadLines(extent);
            }
        }
    }

    private string Explain(Extent extent) => extent switch
    {
        Extent.TooLarge => $"a record may be at most {MaxRecordMegabytes} MiB",
        Extent.CutShort => "not valid JSON: the object that starts here is not closed",
        _ => _syntaxError,
    };

    private IEnumerable<SourceItem> Container(int openingLength)
    {
        var line = _input.Line;
        var opening = _input.Span[..openingLength].ToArray();
        _input.Advance(openingLength);
        while (!_hasGivenUp && SkipToElement() != ']')
        {
            yield return TakeOrGiveUp(ItemKind.Record);
        }

        if (_hasGivenUp)
        {
            yield break;
        }

        var isBareArray = opening.Length == 1;
        if (isBareArray)
        {
            _input.Advance(1);
            yield break;
        }

        _input.PutBack(opening);
        yield return TakeOrGiveUp(ItemKind.Envelope) with { Line = line };
    }

    private char? SkipToElement()
    {
        if (_input.SkipBlanks() && _input.Next == ',')
        {
            _input.Advance(1);
        }

        return _input.SkipBlanks() ? _input.Next : null;
    }

    // Inside an array there is no telling where the next element starts.
    private SourceItem TakeOrGiveUp(ItemKind kind)
    {
        var (extent, length) = Measure(mayHoldRecords: false);
        _hasGivenUp = extent != Extent.Whole;
        return extent switch
        {
            Extent.Whole => Take(kind, length),
            Extent.CutShort => new(file, _input.Line, ItemKind.Torn, default, "the file is cut short here"),
            _ => new(file, _input.Line, ItemKind.Unreadable, default, $"{Explain(extent)}, so the rest cannot be read"),
        };
    }

    private SourceItem? TakeLoneMember()
    {
        if (_input.Span.Length < MaxLoneMemberBytes)
        {
            _input.Fill();
        }

        var end = _input.Span.IndexOf((byte)'\n');
        var line = end < 0 ? _input.Span : _input.Span[..end];
        if (line.Length > MaxLoneMemberBytes || !Utf8.IsValid(line))
        {
            return null;
        }

        try
        {
            var json = JsonText.Parse([(byte)'{', .. line, (byte)'}']);
            if (json.GetPropertyCount() != 1)
            {
                return null;
            }

            var item = new SourceItem(file, _input.Line, ItemKind.LoneMember, json);
            _input.Advance(line.Length);
            return item;
        }
        catch (JsonException)
        {
            // It is reported as any other bad line is.
            return null;
        }
    }

    private SourceItem SkipBadLines(Extent extent)
    {
        var line = _input.Line;
        var isLast = !_input.SkipToNextObject();
        if (isLast && extent == Extent.CutShort)
        {
            return new(file, line, ItemKind.Torn, default, "the last line is torn, and was left out");
        }

        var lastBad = isLast ? _input.Line : _input.Line - 1;
        var range = lastBad > line ? $", to line {lastBad}" : "";
        return new(file, line, ItemKind.Unreadable, default, Explain(extent) + range);
    }

    private SourceItem Take(ItemKind kind, int length)
    {
        var json = _input.Span[..length];
        var item = Utf8.IsValid(json)
            ? new SourceItem(file, _input.Line, kind, JsonText.Parse(json))
            : new(file, _input.Line, ItemKind.Unreadable, default, "not UTF-8; if it is in a legacy code page, save it as UTF-8");
        _input.Advance(length);
        return item;
    }

    private (Extent Extent, int Length) Measure(bool mayHoldRecords)
    {
        while (true)
        {
            // Without its line end, a line that was torn inside a string is cut short and not malformed.
            var found = Scan(_input.Span.TrimEnd(InputWindow.Blanks), mayHoldRecords);
            var leastLength = found.Extent == Extent.CutShort ? _input.Span.Length : found.Length;
            if (leastLength > MaxRecordMegabytes << 20)
            {
                return (Extent.TooLarge, 0);
            }

            if (found.Extent != Extent.CutShort || !_input.Fill())
            {
                return found;
            }
        }
    }

    private (Extent Extent, int Length) Scan(ReadOnlySpan<byte> text, bool mayHoldRecords)
    {
        if (text is [not (byte)'{', ..])
        {
            _syntaxError = "not a JSON object";
            return (Extent.Malformed, 0);
        }

        var reader = new Utf8JsonReader(text, isFinalBlock: false, new(new() { MaxDepth = JsonText.MaxInputDepth }));
        try
        {
            for (var more = reader.Read(); more && reader.Read(); more = reader.TrySkip())
            {
                if (reader.TokenType == JsonTokenType.EndObject)
                {
                    return (Extent.Whole, (int)reader.BytesConsumed);
                }

                if (mayHoldRecords && NamesRecords(reader.ValueSpan) && reader.Read()
                    && reader.TokenType == JsonTokenType.StartArray)
                {
                    return (Extent.UpToRecords, (int)reader.BytesConsumed);
                }
            }

            return (Extent.CutShort, 0);
        }
        catch (JsonException error)
        {
            _syntaxError = InputJson.Explain(error, reader).Message;
            return (Extent.Malformed, 0);
        }
    }

    private static bool NamesRecords(ReadOnlySpan<byte> name) =>
        name.SequenceEqual("records"u8) || name.SequenceEqual("entries"u8);
}
