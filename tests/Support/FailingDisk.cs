using Sealbook.Platform;

namespace Sealbook.Testing;

/// <summary>The real disk, until a test makes its fsyncs fail or holds one up.</summary>
internal sealed class FailingDisk : Disk
{
    private int _syncs;

    public bool FailsSync { get; set; }

    public bool FailsTruncate { get; set; }

    public Action? BeforeSync { get; set; }

    public int Syncs => _syncs;

    public override void Sync(OpenFile file)
    {
        Interlocked.Increment(ref _syncs);
        BeforeSync?.Invoke();
        base.Sync(FailsSync ? throw new IOException($"cannot fsync {file.Path}: Input/output error") : file);
    }

    public override void Truncate(OpenFile file, long length) =>
        base.Truncate(FailsTruncate ? throw new IOException($"cannot truncate {file.Path}: Input/output error") : file, length);
}
