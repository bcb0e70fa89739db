using System.Buffers;
using System.Text;
using Sealbook.Events;
using Sealbook.Json;
using Sealbook.Query.Rows;

namespace Sealbook.Query.Exporting;

/// <summary>RFC 4180, with the byte-order mark that Excel needs to read UTF-8. Every file has the same columns.</summary>
internal sealed class CsvWriter : IExportWriter
{
    // Excel holds 32,767 characters in a cell, and spills the rest into cells that nothing here has made safe.
    private const int LongestCell = 32_000;

    private static readonly SearchValues<char> FormulaStarts = SearchValues.Create("=+-@＝＋－＠");
    private static readonly SearchValues<char> NeedQuotes = SearchValues.Create(",;\"\r\n\t");

    private static readonly string[] Columns =
    [
        "seq", "ts", "id", "description",
        .. MemberInfo.All.ToArray().Where(info => info.Is(MemberTraits.Content) && info.Member != Member.Id)
            .Select(info => info.Name),
        "outcomeSeq", "finishedAt", "keep", "form", "of", "intent", "outcome",
    ];

    private static readonly Dictionary<string, int>.AlternateLookup<ReadOnlySpan<char>> Positions =
        Columns.Index().ToDictionary(column => column.Item, column => column.Index).GetAlternateLookup<ReadOnlySpan<char>>();

    public static void WriteHeader(JsonBuffer output) =>
        output.Raw(TextInput.ByteOrderMark).Raw(string.Join(',', Columns)).Raw("\r\n"u8);

    public static void Write(AuditRow row, JsonBuffer output)
    {
        Span<Range> cells = stackalloc Range[Columns.Length];
        Span<char> name = stackalloc char[32];
        for (var members = new JsonMembers(row.Utf8Json); members.MoveNext();)
        {
            if (Encoding.UTF8.TryGetChars(members.Name, name, out var length)
                && Positions.TryGetValue(name[..length], out var at))
            {
                cells[at] = members.ValueStart..(members.ValueStart + members.Value.Length);
            }
        }

        for (var i = 0; i < cells.Length; i++)
        {
            output.Raw(CellOf(row.Utf8Json[cells[i]])).Raw(i + 1 < cells.Length ? ","u8 : "\r\n"u8);
        }
    }

    public void Begin(ExportPage? page, JsonBuffer output) => WriteHeader(output);

    public void Write(StoredRow row, JsonBuffer output) => Write(row.ToRow(), output);

    // A JSON number is no formula, even when it is negative.
    private static string CellOf(ReadOnlySpan<byte> json) => json switch
    {
        [] => "",
        [(byte)'"', .. var text, (byte)'"'] => Quoted(Inert(Printable(JsonText.Decode(text)))),
        _ => Quoted(TerminalText.Escape(Encoding.UTF8.GetString(json))),
    };

    // Line breaks stay, inside quotes. Any other control character is spelt out.
    private static string Printable(string text) => text.Contains('\n', StringComparison.Ordinal)
        ? string.Join('\n', text.Replace("\r\n", "\n", StringComparison.Ordinal).Split('\n').Select(TerminalText.Escape))
        : TerminalText.Escape(text);

    private static string Inert(string text) =>
        text.AsSpan().TrimStart() is [var first, ..] && FormulaStarts.Contains(first) ? $"'{text}" : text;

    private static string Quoted(string text)
    {
        text = text.Length > LongestCell ? $"{text.AsSpan(0, LongestCell)}…[cut from {text.Length} characters]" : text;
        return text.AsSpan().ContainsAny(NeedQuotes) ? $"\"{text.Replace("\"", "\"\"", StringComparison.Ordinal)}\"" : text;
    }
}
