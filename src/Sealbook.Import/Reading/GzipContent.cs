using System.Buffers.Binary;
using System.IO.Compression;
using Sealbook.Platform;

namespace Sealbook.Import.Reading;

/// <summary>Inflates an archive, and tells afterwards whether it was cut short, which the framework does not.</summary>
internal sealed class GzipContent(Stream stored) : ReadOnlyStream
{
    private readonly GZipStream _inflated = new(stored, CompressionMode.Decompress);
    private long _length;

    public static bool IsArchive(OpenFile file)
    {
        Span<byte> magic = stackalloc byte[2];
        return file.Read(magic, 0) == magic.Length && magic is [0x1F, 0x8B];
    }

    /// <summary>An archive ends with its last member's length. A cut one ends with noise, which is nearly always more.</summary>
    public bool WasCutShort(OpenFile file, long storedLength)
    {
        Span<byte> size = stackalloc byte[4];
        return file.Read(size, Math.Max(0, storedLength - size.Length)) < size.Length
            || BinaryPrimitives.ReadUInt32LittleEndian(size) > _length;
    }

    public override int Read(Span<byte> buffer)
    {
        try
        {
            var count = _inflated.Read(buffer);
            _length += count;
            return count;
        }
        catch (InvalidDataException error)
        {
            throw new IOException("its gzip data is damaged; `zcat` can save what is left of it", error);
        }
    }

    protected override void Dispose(bool disposing)
    {
        _inflated.Dispose();
        base.Dispose(disposing);
    }
}
