using System.Text;
using Sealbook.Platform;
using Sealbook.Proofs;
using Sealbook.Sealing;
using Sealbook.Witnessing;

namespace Sealbook.Server.Witnessing;

/// <summary>
/// Which of <c>cosigner.logs</c> speaks for an origin. A key's name is usually its log's origin, but need not be
/// (tlog-checkpoint 1.0.0). So a key that is listed without an origin keeps the first free one that it signs.
/// </summary>
internal sealed class ListedLogs(IReadOnlyList<string> entries, string folder, Disk disk)
{
    private readonly List<ListedLog> _logs = [.. entries.Select(ListedLog.Parse)];

    /// <summary>The key in the settings, or null when there is none. The caller holds the folder's lock.</summary>
    public string? VkeyFor(WitnessRequest request)
    {
        var origin = request.Checkpoint.Origin;
        if (_logs.Find(log => log.Origin == origin) is { } listed)
        {
            return listed.Vkey;
        }

        var bare = _logs.Where(log => log.GivenOrigin is null).Select(log => log.Vkey).ToList();
        if (bare.Find(vkey => TakenBy(vkey) == origin) is { } holder)
        {
            return holder;
        }

        var signer = bare.Find(vkey => request.Note.VerifiedBy(VerifierKey.Parse(vkey)) is not null);
        if (signer is null || HasOrigin(signer))
        {
            return null;
        }

        disk.Publish(OriginFile(signer), Encoding.UTF8.GetBytes(origin));
        return signer;
    }

    /// <summary>Where the witness's memory of a log is, less its extension.</summary>
    public string PathOf(string origin) => Path.Combine(folder, CosignatureStore.NameFor(origin));

    private bool HasOrigin(string vkey) =>
        TakenBy(vkey) is not null || OpenFile.StampOf($"{PathOf(SealKey.NameOf(vkey))}.json") is not null;

    private string? TakenBy(string vkey) =>
        OpenFile.ReadAll(OriginFile(vkey), WitnessRequest.MaxBytes) is { } origin ? Encoding.UTF8.GetString(origin) : null;

    // By the key's name, so that a key which replaces it in the settings speaks for the same log.
    private string OriginFile(string vkey) => $"{PathOf(SealKey.NameOf(vkey))}.origin";
}
