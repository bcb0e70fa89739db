namespace Sealbook.Import.Reading;

/// <summary>The unread part of a stream that is in memory, and the line on which it starts.</summary>
internal sealed class InputWindow(Stream utf8)
{
    private byte[] _buffer = new byte[64 * 1024];
    private int _start;
    private int _end;

    /// <summary>White space, byte-order marks, the DOS end-of-file mark, and the zeros that a crash can leave.</summary>
    public static ReadOnlySpan<byte> Blanks => [(byte)' ', (byte)'\t', (byte)'\r', (byte)'\n', 0xEF, 0xBB, 0xBF, 0x1A, 0];

    public ReadOnlySpan<byte> Span => _buffer.AsSpan(_start.._end);

    public char Next => (char)_buffer[_start];

    public long Line { get; private set; } = 1;

    public void Advance(int count)
    {
        Line += Span[..count].Count((byte)'\n');
        _start += count;
    }

    /// <summary>False at the end of the stream.</summary>
    public bool SkipBlanks()
    {
        do
        {
            Advance(Span.Length - Span.TrimStart(Blanks).Length);
        }
        while (Span.IsEmpty && Fill());

        return !Span.IsEmpty;
    }

    /// <summary>Moves to the next line that starts with a brace. False when there is none.</summary>
    public bool SkipToNextObject()
    {
        int feed;
        while ((feed = Span.IndexOf("\n{"u8)) < 0)
        {
            Advance(Math.Max(0, Span.Length - 1));
            if (!Fill())
            {
                _start = _end;
                return false;
            }
        }

        Advance(feed + 1);
        return true;
    }

    /// <summary>Puts text back in front of what is unread.</summary>
    public void PutBack(ReadOnlySpan<byte> text)
    {
        Line -= text.Count((byte)'\n');
        if (_start < text.Length)
        {
            _buffer = [.. text, .. _buffer.AsSpan(_start)];
            _end += text.Length - _start;
            _start = text.Length;
        }

        _start -= text.Length;
        text.CopyTo(_buffer.AsSpan(_start));
    }

    /// <summary>Reads more, into a larger buffer if need be. False at the end of the stream.</summary>
    public bool Fill()
    {
        var kept = Span.Length;
        var target = kept > _buffer.Length / 2 ? new byte[2 * _buffer.Length] : _buffer;
        Span.CopyTo(target);
        var count = utf8.ReadAtLeast(target.AsSpan(kept), target.Length - kept, throwOnEndOfStream: false);
        _buffer = target;
        _start = 0;
        _end = kept + count;
        return count > 0;
    }
}
