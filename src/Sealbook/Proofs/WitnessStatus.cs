using System.Text.Json;
using Sealbook.Json;
using Sealbook.Platform;
using Sealbook.Proofs;
using Sealbook.Sealing;

namespace Sealbook.Witnessing;

/// <summary>How far one witness has vouched for the log.</summary>
public sealed record WitnessStatus
{
    internal WitnessStatus(string vkey) => Vkey = vkey;

    /// <summary>The witness's public key.</summary>
    public string Vkey { get; }

    /// <summary>How many records its latest cosignature covers.</summary>
    public long Records { get; internal init; }

    /// <summary>When it made that cosignature, by its own clock.</summary>
    public DateTimeOffset? CosignedAt { get; internal init; }

    /// <summary>Why the last attempt brought no cosignature.</summary>
    public string? Problem { get; internal init; }

    /// <summary>Whether the problem is that the log contradicts what the witness cosigned before.</summary>
    public bool IsConflict { get; internal init; }

    internal string Name => SealKey.NameOf(Vkey);

    internal DateTimeOffset? AskedAt { get; init; }

    /// <summary>What is stored about each witness of the settings. Nobody is contacted.</summary>
    internal static List<WitnessStatus> AllOf(LogSite site, string? origin)
    {
        var witnesses = site.Settings.Witnesses;
        try
        {
            var stored = witnesses.Count == 0 ? [] : new CosignatureStore(site).ReadAll();
            return [.. witnesses.Select(witness => Of(site, VerifierKey.Parse(witness.Vkey), origin, stored))];
        }
        catch (Exception error) when (Disk.IsFailure(error))
        {
            return [.. witnesses.Select(witness => new WitnessStatus(witness.Vkey) { Problem = error.Message })];
        }
    }

    internal static WitnessStatus Of(LogSite site, VerifierKey key, string? origin, List<StoredCheckpoint> stored)
    {
        var latest = CosignatureStore.LatestBy(key, origin, stored);
        return LastAttempt(site, key.Vkey) with { Records = latest?.Checkpoint.Size ?? 0, CosignedAt = latest?.CosignedAt(key) };
    }

    /// <summary>Only for people and for pacing, so it lives in the cache and may be lost.</summary>
    internal static WitnessStatus LastAttempt(LogSite site, string vkey)
    {
        try
        {
            return site.Store.ReadCache(CacheName(vkey)) is { } content && JsonText.Parse(content) is var json
                && json.Text("vkey") == vkey
                ? Read(json) with { Records = 0, CosignedAt = null }
                : new(vkey);
        }
        catch (Exception error) when (error.IsShapeError())
        {
            return new(vkey);
        }
    }

    internal static WitnessStatus Read(JsonElement json) => new(json.Text("vkey"))
    {
        Records = json.Integer("records"),
        CosignedAt = json.Optional("cosignedAt")?.Time(),
        AskedAt = json.Optional("askedAt")?.Time(),
        Problem = json.Optional("problem")?.Text(),
        IsConflict = json.Flag("conflict"),
    };

    internal static JsonBuffer Write(WitnessStatus status, JsonBuffer json) => json
        .Add("name", status.Name).Add("vkey", status.Vkey).Add("records", status.Records).Add("cosignedAt", status.CosignedAt)
        .Add("askedAt", status.AskedAt).Add("problem", status.Problem).Add("conflict", status.IsConflict);

    internal void SaveAttempt(LogSite site) =>
        site.Store.WriteCache(CacheName(Vkey), Write(this, new JsonBuffer().StartObject()).EndObject().Span);

    private static string CacheName(string vkey) => $"witness-{CosignatureStore.NameFor(vkey)}";
}
