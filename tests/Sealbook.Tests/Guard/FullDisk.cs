using Sealbook.Platform;

namespace Sealbook.Tests.Guard;

/// <summary>A disk on which the log's own file, and nothing else, can run out of room.</summary>
internal sealed class FullDisk : Disk
{
    public bool IsFull { get; set; }

    public override void Append(OpenFile file, ReadOnlySpan<byte> bytes) => base.Append(
        IsFull && file.Path.EndsWith("audit.jsonl", StringComparison.Ordinal) ? throw new IOException("No space left") : file,
        bytes);
}
