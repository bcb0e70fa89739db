using Sealbook.Format;

namespace Sealbook.Postgres.Storage;

/// <summary>One row: whole lines, at a byte position in their segment.</summary>
internal readonly record struct Chunk(long Start, long FirstSeq, byte[] Lines)
{
    /// <summary>Large enough to compress well, and small enough to fetch for the sake of one record.</summary>
    public const int TargetLength = 32 * 1024;

    public long End => Start + Lines.Length;

    public static List<Chunk> Split(ReadOnlySpan<byte> lines, long start)
    {
        var chunks = new List<Chunk>();
        while (!lines.IsEmpty)
        {
            var feed = lines.Length > TargetLength ? lines[TargetLength..].IndexOf((byte)'\n') : -1;
            var length = feed < 0 ? lines.Length : TargetLength + feed + 1;
            chunks.Add(new Chunk(start, RecordLine.SeqOf(lines), lines[..length].ToArray()));
            start += length;
            lines = lines[length..];
        }

        return chunks;
    }
}
