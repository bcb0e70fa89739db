namespace Sealbook.Testing;

/// <summary>One file as the page cache has it and as the disk has it.</summary>
internal sealed class SimulatedFile(byte[] content)
{
    private const int Sector = 512;

    private readonly HashSet<int> _dirty = [];
    private byte[] _cached = [.. content];
    private byte[] _onDisk = content;

    public void Write(byte[] bytes, int offset)
    {
        Resize(Math.Max(_cached.Length, offset + bytes.Length));
        bytes.CopyTo(_cached, offset);
        for (var at = offset / Sector * Sector; at < offset + bytes.Length; at += Sector)
        {
            _dirty.Add(at);
        }
    }

    public void Resize(int length) => Array.Resize(ref _cached, length);

    public void Sync()
    {
        _onDisk = With(_cached.Length, _dirty);
        _dirty.Clear();
    }

    public void ForgetDirtySectors() => _dirty.Clear();

    /// <summary>The old length, the new one or one between, with each dirty sector written or not.</summary>
    public byte[] AfterPowerCut(Random random)
    {
        int[] lengths =
        [
            _onDisk.Length,
            _cached.Length,
            random.Next(Math.Min(_onDisk.Length, _cached.Length), _cached.Length + 1),
        ];
        var survival = random.Next(3) / 2.0;
        return With(lengths[random.Next(lengths.Length)], _dirty.Order().Where(_ => random.NextDouble() < survival));
    }

    private byte[] With(int length, IEnumerable<int> sectors)
    {
        var result = new byte[length];
        _onDisk.AsSpan(0, Math.Min(length, _onDisk.Length)).CopyTo(result);
        foreach (var at in sectors)
        {
            var end = Math.Min(Math.Min(at + Sector, length), _cached.Length);
            _cached.AsSpan(Math.Min(at, end)..end).CopyTo(result.AsSpan(Math.Min(at, end)));
        }

        return result;
    }
}
