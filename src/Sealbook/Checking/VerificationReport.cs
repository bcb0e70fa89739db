using Sealbook.Checking;
using Sealbook.Events;
using Sealbook.Json;

namespace Sealbook.Verification;

/// <summary>The answer of a check.</summary>
public enum Verdict
{
    /// <summary>It is what the trusted key signed.</summary>
    Intact,

    /// <summary>Something was changed, removed or forged.</summary>
    Tampered,

    /// <summary>It is consistent, but there is no trusted key to say who signed it.</summary>
    UnknownSigner,
}

/// <summary>What a check found, and what it could not check.</summary>
public sealed record VerificationReport
{
    internal VerificationReport()
    {
    }

    /// <summary>The answer.</summary>
    public Verdict Verdict => this switch
    {
        { Damage: not null } => Verdict.Tampered,
        { TrustedVkey: null } => Verdict.UnknownSigner,
        _ => Verdict.Intact,
    };

    /// <summary>The first thing that is wrong.</summary>
    public Damage? Damage { get; internal init; }

    /// <summary>The log's name.</summary>
    public string? Origin { get; internal init; }

    /// <summary>The key from outside the log that the check started from.</summary>
    public string? TrustedVkey { get; internal init; }

    /// <summary>The key that signs now.</summary>
    public string? Vkey { get; internal init; }

    /// <summary>How many records the signatures cover.</summary>
    public long Records { get; internal init; }

    /// <summary>How many files hold them.</summary>
    public int Segments { get; internal init; }

    /// <summary>How many signatures were checked.</summary>
    public long Signatures { get; internal init; }

    /// <summary>How many records retention has reduced to a summary.</summary>
    public long Summaries { get; internal init; }

    /// <summary>How many records retention has reduced to a stub.</summary>
    public long Stubs { get; internal init; }

    /// <summary>The lowest <c>summarize_after_days</c> ever applied.</summary>
    public int? ShortestWholeDays { get; internal init; }

    /// <summary>The lowest <c>keep_days</c> ever applied.</summary>
    public int? ShortestKeepDays { get; internal init; }

    /// <summary>Whether the log was compared with its anchor. If not, records cut from its end would go unnoticed.</summary>
    public bool TailChecked { get; internal init; }

    /// <summary>How many records a quorum of witnesses vouches for. Null when no witness is trusted.</summary>
    public long? WitnessedRecords { get; internal init; }

    /// <summary>When the earliest of that quorum cosigned.</summary>
    public DateTimeOffset? WitnessedAt { get; internal init; }

    /// <summary>The length of a commit that a crash tore. It was never acknowledged, and is not damage.</summary>
    public long TornBytes { get; internal init; }

    /// <summary>For a proof or bundle, the lines of the records that it proves.</summary>
    public IReadOnlyList<string> Proven { get; internal init; } = [];

    /// <summary>What was checked, in sentences.</summary>
    public IReadOnlyList<string> Checked { get; internal init; } = [];

    /// <summary>What could not be checked, or deserves a look, in sentences.</summary>
    public IReadOnlyList<string> Notes { get; internal init; } = [];

    /// <summary>Null unless <c>repair</c> started the log, and the rest of it is sound.</summary>
    internal LogBreak? Break { get; init; }

    /// <summary>The report as one JSON object.</summary>
    public string ToJson()
    {
        var json = new JsonBuffer().StartObject().Add("ok", Verdict == Verdict.Intact).Add("verdict", Verdict.Word());
        Damage?.WriteTo(json.Name("damage"u8));
        json.AddObject("break", Break, LogBreak.Write)
            .Add("origin", Origin)
            .Add("trustedVkey", TrustedVkey)
            .Add("vkey", Vkey)
            .Add("records", Records)
            .Add("segments", Segments)
            .Add("signatures", Signatures)
            .Add("summaries", Summaries)
            .Add("stubs", Stubs)
            .Add("shortestWholeDays", ShortestWholeDays)
            .Add("shortestKeepDays", ShortestKeepDays)
            .Add("tailChecked", TailChecked)
            .Add("witnessedRecords", WitnessedRecords)
            .Add("witnessedAt", WitnessedAt)
            .Add("tornBytes", TornBytes);
        if (Proven.Count > 0)
        {
            Proven
                .Aggregate(
                    json.Name("proven"u8).StartArray(),
                    (output, line) => output.Value(System.Text.Encoding.UTF8.GetBytes(line)))
                .EndArray();
        }

        return json.Add("checked", Checked).Add("notes", Notes).EndObject().ToString();
    }
}
