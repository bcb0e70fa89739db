using System.Text;
using Sealbook.Cli.Platform;
using Sealbook.Json;

namespace Sealbook.Cli.Terminal;

/// <summary>The reader of stdout has gone, so a command that streams has nothing left to do.</summary>
internal sealed class ClosedPipeException : Exception;

/// <summary>Buffered stdout, for data. One thread writes at a time.</summary>
internal static class Output
{
    private const int FlushSize = 64 * 1024;

    private static readonly JsonBuffer Buffer = new(1024);

    /// <summary>For text that Sealbook composed itself, such as help.</summary>
    public static TextWriter Text { get; } = new SinkWriter(text => Write(text));

    /// <summary>Writes a line that may hold logged text, with its control characters spelt out.</summary>
    public static void Line(string text = "") => Write(TerminalText.Escape(text) + "\n");

    /// <summary>
    /// Writes compact JSON as a line. Escaping changes its bytes only where it has control characters, never its meaning.
    /// </summary>
    public static void Json(ReadOnlySpan<byte> json)
    {
        Buffer.Raw(TerminalText.Escape(json));
        Write("\n"u8);
    }

    /// <summary>Writes one object with the members that <paramref name="write"/> adds.</summary>
    public static void Object(Func<JsonBuffer, JsonBuffer> write) => Json(Payload.Of(write).Utf8Json);

    /// <summary>Writes text as it is. The caller answers for any logged text in it.</summary>
    public static void Write(ReadOnlySpan<char> text) => FlushIfFull(Buffer.Raw(text));

    /// <inheritdoc cref="Write(ReadOnlySpan{char})"/>
    public static void Write(ReadOnlySpan<byte> bytes) => FlushIfFull(Buffer.Raw(bytes));

    /// <exception cref="ClosedPipeException">Nobody is reading.</exception>
    public static void Flush()
    {
        Finish();
        if (StandardStream.Out.IsClosed)
        {
            throw new ClosedPipeException();
        }
    }

    /// <summary>Flushes without minding a closed pipe, so that a verdict still decides the exit status.</summary>
    public static void Finish()
    {
        try
        {
            StandardStream.Out.Write(Buffer.Span);
        }
        finally
        {
            Buffer.Rewind();
        }
    }

    private static void FlushIfFull(JsonBuffer buffer)
    {
        if (buffer.Length >= FlushSize)
        {
            Flush();
        }
    }
}

/// <summary>
/// A <see cref="TextWriter"/> that hands over each line in one piece, so lines from several processes do not mix.
/// </summary>
internal sealed class SinkWriter(Action<string> sink) : TextWriter
{
    public override Encoding Encoding => Encoding.UTF8;

    public override void Write(char value) => sink(value.ToString());

    public override void Write(string? value) => sink(value ?? "");

    public override void WriteLine(string? value) => sink(value + "\n");
}
