using System.Text.Json;
using Sealbook.Json;

namespace Sealbook.Guard.State;

/// <summary>When each cap was last notified. One that is reached again and again is notified once a day.</summary>
internal sealed class CapsReached
{
    private static readonly TimeSpan Quiet = TimeSpan.FromDays(1);

    private readonly Table<Reached> _notified = new(
        new RowFormat<Reached>(
            reached => reached.Name,
            reached => reached.Time + Quiet,
            _ => 0,
            json => new Reached(json.Text("cap"), json.Time("at"), json.Text("reason")),
            (reached, json) => json.Add("cap", reached.Name).Add("at", reached.Time).Add("reason", reached.Reason)),
        new Cap("caps", int.MaxValue, int.MaxValue));

    /// <summary>Those of the last day, oldest first.</summary>
    public IEnumerable<Reached> Recent(DateTimeOffset now) => _notified.InOrder.Where(reached => now - reached.Time < Quiet);

    public bool WasNotified(Cap cap, DateTimeOffset now) => _notified.Find(cap.Name) is { } last && now - last.Time < Quiet;

    public void Add(Reached reached) => _notified.Set(reached);

    public void Expire(DateTimeOffset now) => _notified.Expire(now);

    public void ReadMember(JsonElement json) => _notified.ReadMember(json, "capsReached", default);

    public JsonBuffer WriteMember(JsonBuffer json) => _notified.WriteMember(json, "capsReached", cachedRows: null);

    internal sealed record Reached(string Name, DateTimeOffset Time, string Reason);
}
