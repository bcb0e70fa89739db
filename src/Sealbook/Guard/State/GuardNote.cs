using Sealbook.Drafting;
using Sealbook.Events;
using Sealbook.Format;
using Sealbook.Json;

namespace Sealbook.Guard.State;

/// <summary>
/// A record's <c>guard</c> member: what the writer that decided made of it. With it, any process folds the same state
/// from the record, whatever its own settings are.
/// </summary>
internal sealed record GuardNote
{
    public static GuardNote None { get; } = new();

    /// <summary>In an intent, what its outcome will need. In a late outcome, what is counted for its operation now.</summary>
    public Reservation? Reservation { get; init; }

    /// <summary>In an outcome, that nothing was spent.</summary>
    public bool IsReleased { get; init; }

    /// <summary>In an outcome, that it is not the caller's word, which may yet come.</summary>
    public bool IsAbandoned { get; init; }

    /// <summary>In an outcome, the code of the guard's refusal.</summary>
    public string? Code { get; init; }

    /// <summary>In a late outcome, the closed operation that it is about.</summary>
    public string? Late { get; init; }

    public IReadOnlyList<Hit> Hits { get; init; } = [];

    /// <summary>The counters that start again.</summary>
    public IReadOnlyList<string> Clears { get; init; } = [];

    /// <summary>In a record that is notified, the one before it.</summary>
    public RecordLink? After { get; init; }

    private bool IsEmpty => this is
    {
        Reservation: null,
        IsReleased: false,
        IsAbandoned: false,
        Code: null,
        Late: null,
        Hits.Count: 0,
        Clears.Count: 0,
        After: null,
    };

    public static GuardNote Of(in RecordFields fields)
    {
        if (!fields.Has(Member.Guard) || fields.Has(Member.Source))
        {
            return None;
        }

        var json = fields.Element(Member.Guard);
        var late = json.Optional("late")?.Text();
        return new GuardNote
        {
            Reservation = json.Optional("stake") is { } stake ? Reservation.Read(late ?? fields.Text(Member.Id)!, stake) : null,
            IsReleased = json.Flag("released"),
            IsAbandoned = json.Flag("abandoned"),
            Code = json.Optional("code")?.Text(),
            Late = late,
            Hits = json.Optional("hits") is { } hits ? [.. hits.EnumerateArray().Select(Hit.Read)] : [],
            Clears = json.Texts("clears"),
            After = json.Optional("after") is { } after ? RecordLink.Read(after) : null,
        };
    }

    /// <summary>The draft with this as its <c>guard</c> member, unless there is nothing to say.</summary>
    public Draft On(Draft draft) => IsEmpty ? draft : draft.WithDefault(Member.Guard, WriteTo);

    private JsonBuffer WriteTo(JsonBuffer json)
    {
        json.StartObject().AddObject("stake", Reservation, Reservation.Write).AddIfTrue("released", IsReleased)
            .AddIfTrue("abandoned", IsAbandoned).Add("code", Code).Add("late", Late).AddIfAny("clears", Clears)
            .AddObject("after", After, RecordLink.Write);
        if (Hits.Count > 0)
        {
            json.AddObjects("hits", Hits, Hit.Write);
        }

        return json.EndObject();
    }
}
