using System.Globalization;
using Sealbook.Cli.Platform;
using Sealbook.Json;

namespace Sealbook.Cli.Terminal;

/// <summary>The SGR codes in use.</summary>
internal enum Colour
{
    Plain = 0,
    Bold = 1,
    Dim = 2,
    Red = 31,
    Green = 32,
    Yellow = 33,
}

/// <summary>How things are shown to people on stdout.</summary>
internal static class Style
{
    private static readonly bool HasColour =
        StandardStream.Out.IsTerminal && GlobalOptions.Variable("NO_COLOR") is null && GlobalOptions.Variable("TERM") != "dumb";

    /// <summary>Makes text safe for the terminal, and colours it if that is one.</summary>
    public static string Paint(string text, Colour colour) =>
        HasColour && colour != Colour.Plain ? $"\e[{(int)colour}m{TerminalText.Escape(text)}\e[0m" : TerminalText.Escape(text);

    /// <summary>Prints a label and its value, or nothing when there is no value.</summary>
    public static void Field(string label, string? value, Colour colour = Colour.Plain)
    {
        if (value is not null)
        {
            Output.Write($"{Paint(label.PadRight(13), Colour.Dim)} {Paint(value, colour)}\n");
        }
    }

    public static string Size(long bytes) => bytes switch
    {
        < 1024 => $"{bytes} B",
        < 1024 * 1024 => string.Create(CultureInfo.InvariantCulture, $"{bytes / 1024.0:0.#} KB"),
        < 1024 * 1024 * 1024 => string.Create(CultureInfo.InvariantCulture, $"{bytes / 1048576.0:0.#} MB"),
        _ => string.Create(CultureInfo.InvariantCulture, $"{bytes / 1073741824.0:0.#} GB"),
    };
}
