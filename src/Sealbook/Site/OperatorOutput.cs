using Sealbook.Json;

namespace Sealbook.Site;

/// <summary>Where warnings and unwritten records are printed for the operator.</summary>
internal static class OperatorOutput
{
    /// <summary>Prints one line, which must already be redacted. Without a writer it goes to standard error.</summary>
    public static void Print(TextWriter? writer, string line)
    {
        writer ??= Console.Error;
        lock (writer)
        {
            try
            {
                writer.WriteLine(TerminalText.Escape(line));
            }
            catch (IOException)
            {
                // The disk that is full may hold stderr too. The caller must still get its action's result.
            }
        }
    }
}
