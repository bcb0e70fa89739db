namespace Sealbook.Cli.Reading;

/// <summary>A stream whose start can be looked at before it is read, even when it is a pipe.</summary>
internal sealed class PeekedStream : ReadOnlyStream
{
    private readonly Stream _rest;
    private readonly byte[] _start;
    private int _taken;

    public PeekedStream(Stream input, int length)
    {
        var start = new byte[length];
        _rest = input;
        _start = start[..input.ReadAtLeast(start, length, throwOnEndOfStream: false)];
    }

    public ReadOnlySpan<byte> Start => _start;

    public override int Read(Span<byte> buffer)
    {
        var count = Math.Min(_start.Length - _taken, buffer.Length);
        Start.Slice(_taken, count).CopyTo(buffer);
        _taken += count;
        return count > 0 ? count : _rest.Read(buffer);
    }
}
