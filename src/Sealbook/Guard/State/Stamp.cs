using System.Text.Json;
using Sealbook.Json;
using Sealbook.Sealing;

namespace Sealbook.Guard.State;

/// <summary>
/// A record's <c>guard</c> member: what the writer that decided made of it. With it, any process folds the same state
/// from the record, whatever its own settings are.
/// </summary>
internal sealed record Stamp
{
    public static Stamp None { get; } = new();

    /// <summary>In an intent, what its outcome will need.</summary>
    public Stake? Stake { get; init; }

    /// <summary>In an outcome, that nothing was spent.</summary>
    public bool IsReleased { get; init; }

    /// <summary>In an outcome, the code of the guard's refusal.</summary>
    public string? Code { get; init; }

    public IReadOnlyList<Hit> Hits { get; init; } = [];

    /// <summary>The counters that start again.</summary>
    public IReadOnlyList<string> Clears { get; init; } = [];

    /// <summary>In a record that is notified, the one before it.</summary>
    public RecordLink? After { get; init; }

    public bool IsEmpty => this is { Stake: null, IsReleased: false, Code: null, Hits.Count: 0, Clears.Count: 0, After: null };

    public static Stamp Read(JsonElement json) => new()
    {
        Stake = json.Optional("stake") is { } stake ? Stake.Read(stake) : null,
        IsReleased = json.Flag("released"),
        Code = json.Optional("code")?.Text(),
        Hits = [.. json.Items("hits").Select(Hit.Read)],
        Clears = json.Texts("clears"),
        After = json.Optional("after") is { } after ? RecordLink.Read(after) : null,
    };

    public JsonBuffer WriteTo(JsonBuffer json)
    {
        json.StartObject().AddObject("stake", Stake, Stake.Write).Add("released", IsReleased ? true : null).Add("code", Code)
            .Add("clears", Clears.Count > 0 ? Clears : null).AddObject("after", After, RecordLink.Write);
        return (Hits.Count > 0 ? json.AddObjects("hits", Hits, Hit.Write) : json).EndObject();
    }
}

/// <summary>What the guard holds for an open operation, so that any process can settle it.</summary>
internal sealed record Stake
{
    /// <summary>A session key that the log knows.</summary>
    public string? Key { get; init; }

    /// <summary>What is reserved under that key, along with one use.</summary>
    public decimal? Usd { get; init; }

    /// <summary>The day whose budget holds the reservation.</summary>
    public DateTimeOffset? Day { get; init; }

    public string? Tool { get; init; }

    public bool IsViolation { get; init; }

    /// <summary>The counters that its answer or its outcome may feed.</summary>
    public IReadOnlyList<string> Watches { get; init; } = [];

    /// <summary>The grant that stood in for a confirmation.</summary>
    public string? Grant { get; init; }

    public static Stake Read(JsonElement json) => new()
    {
        Key = json.Optional("key")?.Text(),
        Usd = json.Optional("usd")?.GetDecimal(),
        Day = json.Optional("day")?.Time(),
        Tool = json.Optional("name")?.Text(),
        IsViolation = json.Flag("broke"),
        Watches = json.Texts("watches"),
        Grant = json.Optional("grant")?.Text(),
    };

    public static JsonBuffer Write(Stake stake, JsonBuffer json) => json
        .Add("key", stake.Key).AddDecimal("usd", stake.Usd).Add("day", stake.Day).Add("name", stake.Tool)
        .Add("broke", stake.IsViolation ? true : null).Add("watches", stake.Watches.Count > 0 ? stake.Watches : null)
        .Add("grant", stake.Grant);
}

/// <summary>One match of a rule, and when it stops counting.</summary>
internal sealed record Hit(string Counter, DateTimeOffset Until)
{
    public static Hit Read(JsonElement json) => new(json.Text("counter"), json.Time("until"));

    public static JsonBuffer Write(Hit hit, JsonBuffer json) => json.Add("counter", hit.Counter).Add("until", hit.Until);
}

/// <summary>Names a record so that whoever reads it from the store can tell that it is the one that was signed.</summary>
internal sealed record RecordLink(long Seq, Hash Leaf)
{
    public static RecordLink None { get; } = new(-1, default);

    public static RecordLink Read(JsonElement json) =>
        json.Optional("leaf") is { } leaf ? new(json.Integer("seq"), Hash.Parse(leaf.Text())) : None;

    public static JsonBuffer Write(RecordLink link, JsonBuffer json) =>
        link == None ? json : json.Add("seq", link.Seq).Add("leaf", link.Leaf.ToString());
}
