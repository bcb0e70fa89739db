using System.Globalization;
using Sealbook.Json;

namespace Sealbook.Agents.Hooks;

/// <summary>Finds a command's exit code in what a host reports.</summary>
internal static class ExitCodes
{
    private const int LastLines = 4;

    public static long? InMember(JsonSlice response) =>
        Number((response.Find("exitCode") ?? response.Find("exit_code"))?.Scalar());

    public static long? InError(string? firstLine) => NumberAfter("Exit code ", firstLine);

    /// <summary>A command can print the same words, but only against itself.</summary>
    public static long? InLastLines(string prefix, JsonSlice text, char? closing = null)
    {
        var rest = text.Scalar().AsSpan().TrimEnd();
        for (var seen = 0; seen < LastLines && !rest.IsEmpty; seen++)
        {
            var start = rest.LastIndexOf('\n') + 1;
            var line = closing is { } mark ? rest[start..].TrimEnd(mark) : rest[start..];
            if (NumberAfter(prefix, line) is { } code)
            {
                return code;
            }

            rest = rest[..Math.Max(0, start - 1)];
        }

        return null;
    }

    private static long? NumberAfter(string prefix, ReadOnlySpan<char> line) =>
        line.StartsWith(prefix, StringComparison.Ordinal) ? Number(line[prefix.Length..]) : null;

    private static long? Number(ReadOnlySpan<char> text) =>
        long.TryParse(text, CultureInfo.InvariantCulture, out var code) ? code : null;
}
