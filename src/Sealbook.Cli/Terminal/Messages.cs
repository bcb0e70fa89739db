using System.Text;
using Sealbook.Cli.Platform;
using Sealbook.Json;
using Sealbook.Redaction;
using Sealbook.Settings;

namespace Sealbook.Cli.Terminal;

/// <summary>Stderr, for everything that is not data.</summary>
internal static class Messages
{
    public static TextWriter Text { get; } = new SinkWriter(Write);

    /// <summary>Names the command's log in a message's advice.</summary>
    public static Func<string, string> Advising { get; set; } = message => message;

    /// <summary>An error may quote an argument or a setting, so it is redacted like a record.</summary>
    public static void Error(string code, string message) =>
        Note($"{code}: {new SecretFilter(new RedactionSettings()).Redact(message)}");

    public static void Warning(string message) => Note($"warning: {message}");

    public static void Note(string message) => Write($"sealbook: {TerminalText.Escape(Advising(message))}\n");

    public static void Write(string text)
    {
        try
        {
            StandardStream.Error.Write(Encoding.UTF8.GetBytes(text));
        }
        catch (IOException)
        {
            // There is nowhere left to say it. The exit status still tells.
        }
    }
}
