using System.Globalization;
using System.Runtime.InteropServices;
using Sealbook.Json;
using Wcwidth;

namespace Sealbook.Cli.Terminal;

/// <summary>Measures the terminal, and text as a terminal draws it.</summary>
internal static partial class Screen
{
    private const int Narrowest = 20;

    /// <summary>
    /// <c>COLUMNS</c>, or the terminal's width. Null when output goes elsewhere and may be as wide as it likes.
    /// </summary>
    public static int? Width =>
        (int.TryParse(GlobalOptions.Variable("COLUMNS"), out var columns) && columns > 0 ? columns : TerminalWidth()) is { } width
            ? Math.Max(width, Narrowest)
            : null;

    public static int WidthOf(string text) => IsAscii(text) ? text.Length : Graphemes(text).Sum(grapheme => grapheme.Width);

    /// <summary>Makes text safe for the terminal, and cuts it between characters so that it takes at most that width.</summary>
    public static string Fit(string text, int width)
    {
        text = TerminalText.Escape(text);
        if (WidthOf(text) <= width)
        {
            return text;
        }

        var room = width - 1;
        return string.Concat(Graphemes(text).TakeWhile(each => (room -= each.Width) >= 0).Select(each => each.Text)) + "…";
    }

    /// <summary>The spaces that bring text to a width.</summary>
    public static string Padding(string text, int width) => new(' ', Math.Max(0, width - WidthOf(text)));

    /// <summary>
    /// Waits, and says whether stdout's reader has gone, which a command with nothing to write would never learn.
    /// </summary>
    public static bool ClosesWithin(TimeSpan time)
    {
        // A pollfd for descriptor 1 that asks for no event, and so hears only of errors and hang-ups.
        Span<int> request = [1, 0];
        return Poll(request, 1, (int)time.TotalMilliseconds) > 0;
    }

    private static bool IsAscii(string text) => !text.AsSpan().ContainsAnyExceptInRange(' ', '~');

    private static IEnumerable<(string Text, int Width)> Graphemes(string text)
    {
        for (var elements = StringInfo.GetTextElementEnumerator(text); elements.MoveNext();)
        {
            var element = elements.GetTextElement();
            yield return (element, IsAscii(element) ? element.Length : Math.Max(0, UnicodeCalculator.GetWidth(element)));
        }
    }

    private static int? TerminalWidth()
    {
        Span<ushort> size = stackalloc ushort[4];
        var status = !OperatingSystem.IsMacOS() ? Control(1, 0x5413, size)
            : RuntimeInformation.ProcessArchitecture == Architecture.Arm64 ? ControlOnStack(1, 0x40087468, 0, 0, 0, 0, 0, 0, size)
            : Control(1, 0x40087468, size);
        return !StandardStream.Out.IsTerminal ? null : status == 0 && size[1] > 0 ? size[1] : 80;
    }

    [LibraryImport("libc", EntryPoint = "poll")]
    private static partial int Poll(Span<int> request, nuint count, int timeout);

    // TIOCGWINSZ, which fills in rows, then columns.
    [LibraryImport("libc", EntryPoint = "ioctl")]
    private static partial int Control(int descriptor, nuint request, Span<ushort> size);

    // Apple's ARM processors pass variable arguments on the stack, which starts after eight registers.
    [LibraryImport("libc", EntryPoint = "ioctl")]
    private static partial int ControlOnStack(
        int descriptor, nuint request, nint x2, nint x3, nint x4, nint x5, nint x6, nint x7, Span<ushort> size);
}
