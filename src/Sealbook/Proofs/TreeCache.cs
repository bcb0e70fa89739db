using System.Globalization;
using System.Runtime.InteropServices;
using Sealbook.Events;
using Sealbook.Format;
using Sealbook.Platform;
using Sealbook.Reading;
using Sealbook.Sealing;

namespace Sealbook.Proofs;

/// <summary>
/// The tree's hashes at every eighth level, in flat files: 32 bytes a record, and any subtree's root is at most 128
/// hashes away. It is never trusted: what is built from it is checked against a signature. Every process writes the
/// same bytes at the same offsets, so it needs no lock.
/// </summary>
internal sealed class TreeCache(string folder, Disk disk) : IDisposable
{
    private const int TileHeight = 8;
    private const int TileWidth = 1 << TileHeight;
    private const string SignerMark = "signer-";

    private readonly Dictionary<int, OpenFile> _levels = [];

    /// <summary>Where the <c>log.signer</c> records are.</summary>
    public IEnumerable<long> SignerSeqs =>
        OpenFile
            .NamesIn(folder)
            .Select(name =>
                name.StartsWith(SignerMark, StringComparison.Ordinal) && long.TryParse(name[SignerMark.Length..], out var seq)
                    ? seq
                    : -1)
            .Where(seq => seq >= 0)
            .Order();

    /// <summary>Adds the records that are new since the last call.</summary>
    public void CatchUp(LogSnapshot snapshot, CancellationToken cancellation)
    {
        AddLeaves(snapshot, cancellation);
        for (var level = 1; snapshot.Size >> (level * TileHeight) is > 0 and var needed; level++)
        {
            for (var index = CountAt(level); index < needed; index++)
            {
                Write(level, index, [Combine(level - 1, index * TileWidth, TileWidth)]);
            }
        }
    }

    /// <inheritdoc cref="SubtreeReader"/>
    public Hash Subtree(int level, long index) =>
        Combine(level / TileHeight, index << (level % TileHeight), 1 << (level % TileHeight));

    public void Clear()
    {
        Dispose();
        OpenFile.NamesIn(folder).ForEach(name => disk.Delete(Path.Combine(folder, name)));
    }

    public void Dispose()
    {
        _levels.Values.ToList().ForEach(file => file.Dispose());
        _levels.Clear();
    }

    private void AddLeaves(LogSnapshot snapshot, CancellationToken cancellation)
    {
        var written = CountAt(0);
        var leaves = new List<Hash>();
        using var cursor = snapshot.Cursor();
        for (var seq = written; seq < snapshot.Size; seq++)
        {
            if (!cursor.MoveTo(seq) || cursor.Seq != seq || !RecordLine.TryParse(cursor.Line, out var record))
            {
                throw new AuditException(ErrorCodes.LogDamaged, $"record {seq} is missing or malformed; run `sealbook verify`");
            }

            if (record.Keep && record.Head.IndexOf("log.signer"u8) >= 0 && new RecordFields(record.Head).IsOwn(EventTypes.Signer))
            {
                OpenOrCreate(SignerMark + seq.ToString(CultureInfo.InvariantCulture)).Dispose();
            }

            leaves.Add(record.Leaf());
            if (leaves.Count == 64 * TileWidth || seq == snapshot.Size - 1)
            {
                cancellation.ThrowIfCancellationRequested();
                Write(0, written, CollectionsMarshal.AsSpan(leaves));
                written += leaves.Count;
                leaves.Clear();
            }
        }
    }

    private long CountAt(int level) => Level(level).Stamp.Length / Hash.Size;

    private void Write(int level, long index, ReadOnlySpan<Hash> hashes) =>
        disk.WriteAt(Level(level), MemoryMarshal.AsBytes(hashes), index * Hash.Size);

    private Hash Combine(int level, long first, int count)
    {
        var hashes = new Hash[count];
        Level(level).Read(MemoryMarshal.AsBytes(hashes.AsSpan()), first * Hash.Size);
        var edge = new TreeEdge();
        Array.ForEach(hashes, edge.Append);
        return edge.Root();
    }

    private OpenFile Level(int level) =>
        _levels.TryGetValue(level, out var file) ? file : _levels[level] = OpenOrCreate($"level-{level}");

    private OpenFile OpenOrCreate(string name)
    {
        var path = Path.Combine(folder, name);
        if (OpenFile.ForUpdating(path) is { } existing)
        {
            return existing;
        }

        try
        {
            disk.Create(path).Dispose();
        }
        catch (IOException) when (File.Exists(path))
        {
            // Another process created it first.
        }

        return OpenFile.ForUpdating(path) ?? throw new FileNotFoundException($"{path} was deleted as it was created");
    }
}
