using Sealbook.Format;
using Sealbook.Query.Rows;
using Sealbook.Reading;
using Sealbook.Sealing;

namespace Sealbook.Query.Indexing;

/// <summary>An archive as it was before it was indexed. Compression and retention change its length.</summary>
internal readonly record struct ArchiveStamp(string Name, long Length);

/// <summary>What an index was built from: the first <paramref name="Size"/> records of one log.</summary>
/// <param name="Origin">The log.</param>
/// <param name="Size">How many records.</param>
/// <param name="LastLeaf">The last one's leaf, which depends on every record before it.</param>
/// <param name="Archives">The archives at that time.</param>
internal sealed record IndexState(string Origin, long Size, Hash LastLeaf, ArchiveStamp[] Archives)
{
    private const int Format = 1;

    public static IndexState Empty(LogSnapshot snapshot) => new(snapshot.Origin ?? "", 0, default, ArchivesOf(snapshot));

    /// <summary>Null when the index is missing, damaged, or of another version.</summary>
    public static IndexState? OrNull(Func<IndexState> read)
    {
        try
        {
            return read();
        }
        catch (IndexException error) when (error.IsDamage)
        {
            return null;
        }
    }

    public static ArchiveStamp[] ArchivesOf(LogSnapshot snapshot) =>
    [
        .. snapshot.Segments.Where(segment => segment.IsClosed)
            .Select(segment => new ArchiveStamp(segment.Name.Replace(".gz", "", StringComparison.Ordinal), segment.Length)),
    ];

    public static IndexState Decode(ReadOnlySpan<byte> blob) => Blob.Read(blob, reader => reader.ReadInt32() == Format
        ? new IndexState(
            reader.ReadString(),
            reader.ReadInt64(),
            Hash.From(reader.ReadBytes(Hash.Size)),
            [.. ReadArchives(reader)])
        : throw new FormatException());

    public byte[] Encode() => Blob.Write(writer =>
    {
        var leaf = LastLeaf;
        writer.Write(Format);
        writer.Write(Origin);
        writer.Write(Size);
        writer.Write(leaf[..]);
        foreach (var (name, length) in Archives)
        {
            writer.Write(name);
            writer.Write(length);
        }
    });

    public IndexState At(long size, LogSnapshot snapshot) => this with { Size = size, LastLeaf = LeafBefore(size, snapshot) };

    /// <summary>Whether the log is still the one that was indexed, perhaps longer or pruned.</summary>
    public bool IsOf(LogSnapshot snapshot, ArchiveStamp[] archives) =>
        Origin == (snapshot.Origin ?? "") && Size >= 0 && Size <= snapshot.Size && LastLeaf == LeafBefore(Size, snapshot)
        && Archives.Select(archive => archive.Name).SequenceEqual(archives.Take(Archives.Length).Select(archive => archive.Name));

    public bool IsCurrent(LogSnapshot snapshot, ArchiveStamp[] archives) =>
        Size == snapshot.Size && Archives.SequenceEqual(archives) && IsOf(snapshot, archives);

    /// <summary>
    /// The blocks that have a record in an archive which is new or has changed, so that retention may have pruned it.
    /// </summary>
    public SortedSet<long> StaleBlocks(LogSnapshot snapshot, ArchiveStamp[] archives, BlockSummary[] blocks)
    {
        var stale = new SortedSet<long>();
        foreach (var i in Enumerable.Range(0, archives.Length).Where(i => i >= Archives.Length || Archives[i] != archives[i]))
        {
            // An archive that cannot be read counts as empty, so its records are those just before the next one.
            var next = snapshot.Map.StartOf(i + 1);
            var start = Math.Min(snapshot.Map.StartOf(i), next - 1);
            var end = Math.Min(Size, next);
            stale.UnionWith(Enumerable.Range(0, start < end ? (int)Block.CountFor(end) : 0)
                .Where(number => number >= start / Block.Capacity || blocks[number].LastSeq >= start)
                .Select(number => (long)number));
        }

        return stale;
    }

    private static IEnumerable<ArchiveStamp> ReadArchives(BinaryReader reader)
    {
        while (reader.BaseStream.Position < reader.BaseStream.Length)
        {
            yield return new ArchiveStamp(reader.ReadString(), reader.ReadInt64());
        }
    }

    private static Hash LeafBefore(long size, LogSnapshot snapshot)
    {
        if (size == 0)
        {
            return default;
        }

        using var records = new RecordWindow(snapshot, (_, _) => { });
        records.Load(size - 1, size);
        return RecordLine.TryParse(records.LineOrStub(size - 1), out var record) ? record.Leaf() : default;
    }
}
