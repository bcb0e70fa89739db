using Sealbook.Format;
using Sealbook.Json;

namespace Sealbook.Checking;

/// <summary>
/// Says why a line is not a record. A log that an editor has saved is a changed log, and its user should learn why.
/// </summary>
internal static class LineDiagnosis
{
    private const string Restore = ", as an editor or a text-mode copy leaves it; a log must be kept byte for byte";

    public static string Of(ReadOnlySpan<byte> line, bool isTerminated) =>
        line switch
        {
            _ when line.StartsWith(TextInput.ByteOrderMark) => "the line starts with a byte-order mark" + Restore,
            [0xFF, 0xFE, ..] or [0xFE, 0xFF, ..] or [(byte)'{', 0, (byte)'"', ..] or [0, (byte)'{', 0, ..] =>
                "the file is in UTF-16" + Restore,
            [.., (byte)'\r'] => "the line ends in CRLF" + Restore,
            [] => "the line is blank" + Restore,
            _ when !isTerminated => RecordLine.TryParse(line, out _)
                ? "the last line has no line feed" + Restore
                : "the last line is cut short or changed",
            _ => "the line is not a well-formed record",
        };

    public static string OfOpening(ReadOnlySpan<byte> line)
    {
        if (line.IsEmpty)
        {
            return "the file is empty, or starts with a blank line";
        }

        return RecordLine.TryParse(line, out _)
            ? "the file does not start with an intact log.created or log.segment record"
            : Of(line, isTerminated: true);
    }

    /// <summary>
    /// Whether a line without a line feed could be the start of one, and not a whole record followed by a wrong byte.
    /// </summary>
    public static bool IsCutShort(ReadOnlySpan<byte> line) =>
        line.Length < RecordLine.MaxLength && RecordLine.SigOf(line[..^1]).IsEmpty;
}
