using System.Buffers.Binary;
using System.IO.Compression;
using Sealbook.Format;
using Sealbook.Platform;

namespace Sealbook.Storage.Files;

/// <summary>
/// An archive as a series of small gzip members, each of whole lines. An extra field (RFC 1952, section 2.3.1.1) gives
/// each member's size and first <c>seq</c>, so one record can be read without inflating the rest, and <c>zcat</c>
/// still reads the whole. An archive that another tool compressed is read from its start.
/// </summary>
internal sealed class GzipBlocks(FileStamp stamp)
{
    /// <summary>Inflates in a fraction of a millisecond, and is four times the window that deflate can use.</summary>
    public const int BlockSize = 128 * 1024;

    private const int PlainHeaderLength = 10;
    private const int HeaderLength = 28;

    private readonly List<Block> _blocks = [];

    /// <summary>The file that these blocks describe.</summary>
    public FileStamp Stamp => stamp;

    // Magic, deflate, FEXTRA, no time, Unix; then 16 bytes of extra field: subfield "SB", of 12 bytes.
    private static ReadOnlySpan<byte> Signature => [0x1F, 0x8B, 8, 4, 0, 0, 0, 0, 0, 3, 16, 0, (byte)'S', (byte)'B', 12, 0];

    public static byte[] Compress(ReadOnlySpan<byte> lines)
    {
        using var plain = new MemoryStream();
        using (var gzip = new GZipStream(plain, CompressionLevel.Optimal, leaveOpen: true))
        {
            gzip.Write(lines);
        }

        byte[] block = [.. Signature, .. new byte[12], .. plain.GetBuffer().AsSpan(PlainHeaderLength..(int)plain.Length)];
        BinaryPrimitives.WriteInt32LittleEndian(block.AsSpan(Signature.Length), block.Length);
        BinaryPrimitives.WriteInt64LittleEndian(block.AsSpan(Signature.Length + 4), RecordLine.SeqOf(lines));
        return block;
    }

    /// <summary>
    /// The lines from the block that holds <paramref name="seq"/>, or from the start. The stream owns the file.
    /// </summary>
    public Stream Open(OpenFile file, long? seq)
    {
        var index = 0;
        while (seq is not null && BlockAt(file, index + 1) is { FirstSeq: { } first } && first <= seq)
        {
            index++;
        }

        return new BlockStream(this, file, index);
    }

    private Block? BlockAt(OpenFile file, int index)
    {
        Span<byte> header = stackalloc byte[HeaderLength];
        while (_blocks.Count <= index && (_blocks.Count == 0 ? 0 : _blocks[^1].End) is var start && start < stamp.Length)
        {
            var isOurs = file.Read(header, start) == HeaderLength && header.StartsWith(Signature);
            var end = start + BinaryPrimitives.ReadUInt32LittleEndian(header[Signature.Length..]);
            _blocks.Add(
                !isOurs && start == 0 ? new Block(0, stamp.Length, null)
                : isOurs && end > start + HeaderLength && end <= stamp.Length
                    ? new Block(start, end, BinaryPrimitives.ReadInt64LittleEndian(header[^8..]))
                : throw new InvalidDataException("the gzip data is cut short or altered"));
        }

        return index < _blocks.Count ? _blocks[index] : null;
    }

    private sealed record Block(long Start, long End, long? FirstSeq);

    /// <summary>Reads block by block and checks each label, so that what a seek finds is what was verified.</summary>
    private sealed class BlockStream(GzipBlocks blocks, OpenFile file, int index) : ReadOnlyStream
    {
        private GZipStream? _inflater;
        private long _inflated;

        public override int Read(Span<byte> buffer)
        {
            for (; !buffer.IsEmpty && blocks.BlockAt(file, index) is { } block; index++)
            {
                _inflater ??= new GZipStream(file.Slice(block.Start, block.End), CompressionMode.Decompress);
                var count = Inflate(_inflater, buffer);
                Require(
                    _inflated > 0
                        || block.FirstSeq is null
                        || buffer.Length < 32
                        || RecordLine.SeqOf(buffer[..count]) == block.FirstSeq);
                _inflated += count;
                if (count > 0)
                {
                    return count;
                }

                // GZipStream accepts a stream that stops early. The trailer's length shows that this one did not.
                Require(block.FirstSeq is null || TrailerLength(block) == (uint)_inflated);
                _inflater.Dispose();
                (_inflater, _inflated) = (null, 0);
            }

            return 0;
        }

        protected override void Dispose(bool disposing)
        {
            _inflater?.Dispose();
            file.Dispose();
            base.Dispose(disposing);
        }

        private static int Inflate(GZipStream inflater, Span<byte> buffer)
        {
            try
            {
                return inflater.ReadAtLeast(buffer, Math.Min(buffer.Length, 32), throwOnEndOfStream: false);
            }
            catch (InvalidDataException error)
            {
                throw new InvalidDataException("the gzip data is corrupt", error);
            }
        }

        private static void Require(bool condition)
        {
            if (!condition)
            {
                throw new InvalidDataException("a gzip block does not match its label");
            }
        }

        private uint TrailerLength(Block block)
        {
            Span<byte> length = stackalloc byte[4];
            file.Read(length, block.End - 4);
            return BinaryPrimitives.ReadUInt32LittleEndian(length);
        }
    }
}
