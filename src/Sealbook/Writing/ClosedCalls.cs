using System.Text.Json;
using Sealbook.Json;

namespace Sealbook.Writing;

/// <summary>How a paired operation ended.</summary>
internal enum Closure
{
    /// <summary>Its host said how it went.</summary>
    Reported,

    /// <summary>The guard or an operator closed it.</summary>
    Refused,

    /// <summary>It was closed as unknown, so its host's report may yet come.</summary>
    Abandoned,
}

internal sealed record ClosedCall(string Id, DateTimeOffset Time, Pairing Pair, Closure Closure)
{
    public static ClosedCall Of(string id, DateTimeOffset time, Pairing intent, Pairing? outcome, bool isUnknown) =>
        outcome is null
            ? new(id, time, intent, isUnknown ? Closure.Abandoned : Closure.Refused)
            : new(id, time, outcome with { Call = outcome.Call ?? intent.Call }, Closure.Reported);
}

/// <summary>The paired calls that ended last, oldest first, by which a second delivery or a late report is known.</summary>
internal sealed class ClosedCalls
{
    /// <summary>How far apart two hooks may hear of one call.</summary>
    public static readonly TimeSpan Echo = TimeSpan.FromMinutes(1);

    // Every process reads these as it starts. A report that finds its call forgotten is recorded as an event of its own.
    private const int Capacity = 64;

    private static readonly TimeSpan AbandonedLast = TimeSpan.FromDays(1);

    private readonly List<ClosedCall> _calls = [];

    public ClosedCall? Latest(Predicate<ClosedCall> match) => _calls.FindLast(match);

    public ClosedCall? Oldest(Predicate<ClosedCall> match) => _calls.Find(match);

    public void Add(ClosedCall call)
    {
        _calls.RemoveAll(other => other.Id == call.Id);
        if (_calls.Count == Capacity)
        {
            _calls.RemoveAt(Math.Max(0, _calls.FindIndex(0, Capacity / 2, other => other.Closure != Closure.Abandoned)));
        }

        _calls.Add(call);
    }

    public void Expire(DateTimeOffset now)
    {
        for (var i = _calls.Count - 1; i >= 0; i--)
        {
            if (now - _calls[i].Time > (_calls[i].Closure == Closure.Abandoned ? AbandonedLast : Echo))
            {
                _calls.RemoveAt(i);
            }
        }
    }

    public void Read(JsonElement state)
    {
        foreach (var item in state.Items("closed"))
        {
            var (pair, closure) = (Pairing.Read(item.Utf8()), (Closure)item.Integer("closure"));
            _calls.Add(new ClosedCall(item.Text("id"), item.Time("ts"), pair, closure));
        }
    }

    public JsonBuffer WriteMember(JsonBuffer json) => _calls.Count == 0 ? json : json.AddObjects(
        "closed",
        _calls,
        (call, members) =>
            Pairing.Write(call.Pair, members.Add("id", call.Id).Add("ts", call.Time).Add("closure", (long)call.Closure)));
}
