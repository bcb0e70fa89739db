using System.Buffers.Text;
using System.Text;
using Sealbook.Platform;
using Sealbook.Sealing;

namespace Sealbook.Trust;

/// <summary>
/// The latest checkpoint, kept outside the log folder, because a log with its tail cut off is otherwise valid.
/// It is written after the commit is durable and is not fsynced: it may lag after a power cut, and never leads.
/// Writes alternate between two checksummed slots, so a torn one leaves the other.
/// </summary>
internal sealed class Anchor(string path, string origin, Disk disk) : IDisposable
{
    // One disk sector.
    private const int SlotLength = 512;

    private readonly byte[] _known = new byte[2 * SlotLength];
    private OpenFile? _file;
    private FileStamp _stamp;
    private Checkpoint? _latest;
    private int _nextSlot;

    /// <summary>For readers. Null when there is no anchor, or neither slot is intact.</summary>
    public Checkpoint? Read()
    {
        using var file = OpenFile.ForReading(path);
        return Load(file);
    }

    /// <summary>For the holder of the commit lock. It fails now, before the commit, if the anchor is not writable.</summary>
    public Checkpoint? ReadForUpdate()
    {
        if (_file is null || OpenFile.StampOf(path)?.IsSameFile(_stamp) != true)
        {
            Dispose();
            _file = OpenFile.ForUpdating(path);
            _stamp = _file?.Stamp ?? default;
        }

        if (_file is null)
        {
            disk.EnsureFolder(Disk.ParentOf(path));
        }

        return Load(_file);
    }

    public void Write(Checkpoint checkpoint, ReadOnlySpan<byte> signature)
    {
        var slot = _known.AsSpan(_nextSlot * SlotLength, SlotLength);
        Format(checkpoint, signature, slot);
        var isNew = _latest is null;
        _latest = null;
        if (isNew || _file is null)
        {
            disk.Publish(path, [.. slot, .. slot]);
            return;
        }

        disk.WriteAt(_file, slot, _nextSlot * SlotLength);
        _latest = checkpoint;
        _nextSlot = 1 - _nextSlot;
    }

    public void Dispose()
    {
        _file?.Dispose();
        _file = null;
    }

    private static void Format(Checkpoint checkpoint, ReadOnlySpan<byte> signature, Span<byte> slot)
    {
        slot.Fill((byte)' ');
        slot[^1] = (byte)'\n';
        Utf8Formatter.TryFormat(checkpoint.Size, slot, out var length);
        var root = checkpoint.Root;
        Base64.EncodeToUtf8(root, slot[++length..], out _, out var written);
        length += written + 1;
        Base64.EncodeToUtf8(signature, slot[length..], out _, out written);
        length += written;
        Encoding.ASCII.GetBytes(Checksum(slot[..length]), slot[(length + 1)..]);
    }

    private static string Checksum(ReadOnlySpan<byte> text)
    {
        var hash = Sha256.Of(text);
        return Convert.ToHexStringLower(hash[..8]);
    }

    private Checkpoint? Load(OpenFile? file)
    {
        Span<byte> slots = stackalloc byte[2 * SlotLength];
        file?.Read(slots, 0);
        if (_latest is null || !slots.SequenceEqual(_known))
        {
            slots.CopyTo(_known);
            var first = Parse(slots[..SlotLength]);
            var second = Parse(slots[SlotLength..]);
            var isFirstLatest = (first?.Size ?? -1) >= (second?.Size ?? -1);
            _latest = isFirstLatest ? first : second;
            _nextSlot = isFirstLatest ? 1 : 0;
        }

        return _latest;
    }

    private Checkpoint? Parse(ReadOnlySpan<byte> slot) =>
        Encoding.ASCII.GetString(slot).TrimEnd().Split(' ') is [var size, var root, var signature, var checksum]
        && checksum == Checksum(Encoding.ASCII.GetBytes($"{size} {root} {signature}"))
            ? new Checkpoint(origin, Checkpoint.ParseCount(size), Hash.Parse(root))
            : null;
}
