using Sealbook.Json;
using Sealbook.Platform;
using Sealbook.Sealing;

namespace Sealbook.Server.Witnessing;

/// <summary>What a witness remembers of one log.</summary>
/// <param name="Keys">The key from the settings, then each that it handed over to. Only the last is accepted.</param>
/// <param name="Size">The size of the last checkpoint that was cosigned.</param>
/// <param name="Root">Its root.</param>
/// <param name="Note">That checkpoint with the log's signature, as evidence.</param>
internal sealed record CosignedLog(IReadOnlyList<string> Keys, long Size, Hash Root, string? Note = null)
{
    private const int MaxFileLength = 16 * 1024 * 1024;

    public string Vkey => Keys[^1];

    /// <exception cref="IOException">The file is unreadable or damaged, which must never pass for a new log.</exception>
    public static CosignedLog Read(string path, string configuredVkey)
    {
        try
        {
            if (OpenFile.ReadAll(path, MaxFileLength) is not { } content)
            {
                return new CosignedLog([configuredVkey], 0, MerkleTree.EmptyRoot);
            }

            var json = JsonText.Parse(content);
            var keys = json.Texts("keys");
            var last = Checkpoint.Parse(SignedNote.Parse(json.Text("checkpoint")).Text);
            return new CosignedLog(keys.Contains(configuredVkey) ? keys : [configuredVkey], last.Size, last.Root);
        }
        catch (Exception error) when (error.IsShapeError())
        {
            throw new IOException($"{path} is damaged; restore it", error);
        }
    }

    /// <summary>
    /// Follows the handovers that start at the present key, and fall after what was cosigned and within
    /// <paramref name="size"/>. A retired key therefore has no say, even if it leaks later.
    /// </summary>
    public CosignedLog Follow(KeyHistory trail, long size) => trail.Handovers.Aggregate(this, (log, handover) =>
        handover.Seq >= Size && handover.Seq < size && handover.IsSignedBy(VerifierKey.Parse(log.Vkey))
            ? log with { Keys = [.. log.Keys, handover.To] }
            : log);

    public void Save(Disk disk, string path) =>
        disk.Publish(path, new JsonBuffer().StartObject().Add("keys", Keys).Add("checkpoint", Note).EndObject().NewLine().Span);
}
