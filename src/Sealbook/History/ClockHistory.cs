using System.Text.Json;
using Sealbook.Json;

namespace Sealbook.History;

/// <summary>What the times of the records so far say about the clock.</summary>
internal sealed class ClockHistory
{
    /// <summary>A longer gap between two records may be a wrong clock.</summary>
    public static readonly TimeSpan LargeJump = TimeSpan.FromDays(7);

    /// <summary>The highest <c>ts</c> so far.</summary>
    public DateTimeOffset Highest { get; private set; }

    /// <summary>The last large jump of the clock.</summary>
    public (DateTimeOffset From, DateTimeOffset To)? Jump { get; private set; }

    public static ClockHistory Read(JsonElement state) => new()
    {
        Highest = state.Time("clock"),
        Jump = state.Find("jump") is { } jump ? (jump.Time("from"), jump.Time("to")) : null,
    };

    public JsonBuffer WriteMembers(JsonBuffer state)
    {
        state.Add("clock", Highest);
        if (Jump is var (from, to))
        {
            state.Name("jump"u8).StartObject().Add("from", from).Add("to", to).EndObject();
        }

        return state;
    }

    /// <summary>Takes in the time of the next record.</summary>
    public void Apply(long seq, DateTimeOffset time)
    {
        if (seq > 0 && time - Highest > LargeJump)
        {
            Jump = (Highest, time);
        }

        if (time > Highest)
        {
            Highest = time;
        }
    }
}
