using System.Globalization;
using Sealbook.Cli.Platform;
using Sealbook.Json;
using Wcwidth;

namespace Sealbook.Cli.Terminal;

/// <summary>Measures the terminal, and text as a terminal draws it.</summary>
internal static class Screen
{
    private const int Narrowest = 20;
    private const int UsualWidth = 80;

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

    private static bool IsAscii(string text) => !text.AsSpan().ContainsAnyExceptInRange(' ', '~');

    private static IEnumerable<(string Text, int Width)> Graphemes(string text)
    {
        for (var elements = StringInfo.GetTextElementEnumerator(text); elements.MoveNext();)
        {
            var element = elements.GetTextElement();
            yield return (element, IsAscii(element) ? element.Length : Math.Max(0, UnicodeCalculator.GetWidth(element)));
        }
    }

    private static int? TerminalWidth() => StandardStream.Out.IsTerminal ? TerminalSize.Columns ?? UsualWidth : null;
}
