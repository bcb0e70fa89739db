using Sealbook.Format;

namespace Sealbook.Storage;

/// <summary>Splits a stream at line feeds without copying, in bounded memory. It owns the stream.</summary>
internal sealed class LineReader(Stream stream, long offset = 0, int bufferSize = 64 * 1024) : IDisposable
{
    // The default stays off the large-object heap, or a log of many small archives would spend its time collecting.
    private byte[] _buffer = new byte[bufferSize];
    private int _start;
    private int _length;
    private int _next;
    private int _filled;

    /// <summary>The line without its line feed, valid until the next move.</summary>
    public ReadOnlySpan<byte> Current => _buffer.AsSpan(_start, _length);

    /// <summary>False for a last line that has no line feed, and for each piece of a line longer than any record.</summary>
    public bool IsTerminated { get; private set; }

    /// <summary>Where the next line starts.</summary>
    public long Offset { get; private set; } = offset;

    /// <summary>How many lines have been read.</summary>
    public long Number { get; private set; }

    public bool MoveNext()
    {
        _start = _next;
        int searched = 0, feed;
        while ((feed = _buffer.AsSpan((_start + searched).._filled).IndexOf((byte)'\n')) < 0)
        {
            searched = _filled - _start;
            if (searched >= RecordLine.MaxLength || !Fill())
            {
                break;
            }
        }

        IsTerminated = feed >= 0;
        _length = searched + Math.Max(feed, 0);
        _next = _start + _length + (IsTerminated ? 1 : 0);
        Offset += _next - _start;
        Number += _next > _start ? 1 : 0;
        return _next > _start;
    }

    public void Dispose() => stream.Dispose();

    private bool Fill()
    {
        var kept = _filled - _start;
        if (_start > 0 || kept == _buffer.Length)
        {
            var target = kept == _buffer.Length ? new byte[Math.Min(4L * kept, RecordLine.MaxLength)] : _buffer;
            _buffer.AsSpan(_start, kept).CopyTo(target);
            (_buffer, _start, _filled) = (target, 0, kept);
        }

        var count = stream.Read(_buffer.AsSpan(_filled));
        _filled += count;
        return count > 0;
    }
}
