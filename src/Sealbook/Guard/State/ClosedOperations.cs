using System.Text.Json;
using Sealbook.Json;

namespace Sealbook.Guard.State;

/// <summary>
/// The operations that closed lately. Those whose caller has not been heard are kept apart, so that ordinary work never
/// pushes them out.
/// </summary>
internal sealed class ClosedOperations
{
    /// <summary>How far apart two hooks may hear of one call.</summary>
    public static readonly TimeSpan Echo = TimeSpan.FromMinutes(1);

    private static readonly TimeSpan Remembered = TimeSpan.FromDays(1);

    private static readonly RowFormat<ClosedOperation> Format =
        new(closed => closed.Id, ForgottenAt, ClosedOperation.SizeOf, ClosedOperation.Read, ClosedOperation.Write);

    // It always runs over in a busy log, and that is no event: an outcome that comes twice is rare, and is still notified.
    private readonly Table<ClosedOperation> _heard = new(Format, new Cap("heard", 256, Cap.MiB / 4));

    public Table<ClosedOperation> Unheard { get; } = new(Format, new Cap("closed-operations", 10_000, 2 * Cap.MiB));

    public ClosedOperation? Find(string id) => Unheard.Find(id) ?? _heard.Find(id);

    /// <summary>
    /// The hooks' calls that pass a test which only those with that hash can, in the order in which they closed.
    /// </summary>
    public IEnumerable<ClosedOperation> Search(string hash, Func<Pairing, bool> passes)
    {
        return Unheard.Search(hash, Passes).Concat(_heard.Search(hash, Passes)).OrderBy(closed => closed.Seq);

        bool Passes(ClosedOperation closed) => closed.Pair is { } pair && passes(pair);
    }

    public void Set(ClosedOperation closed)
    {
        if (closed.Closure != Closure.Reported)
        {
            Unheard.Set(closed);
            return;
        }

        Unheard.Remove(closed.Id);
        _heard.Set(closed);
        while (_heard.IsFull)
        {
            _heard.Forget(Math.Max(1, _heard.Count / 2));
        }
    }

    public void Expire(DateTimeOffset now)
    {
        Unheard.Expire(now);
        _heard.Expire(now);
    }

    public void ReadMembers(JsonElement state, JsonElement guard, ReadOnlyMemory<byte> cachedRows)
    {
        Unheard.ReadMember(guard, "unheard", cachedRows);
        _heard.ReadMember(guard, "heard", cachedRows);
        ReadAsFirstReleased(state, guard);
    }

    public JsonBuffer WriteMembers(JsonBuffer guard, JsonBuffer? cachedRows) =>
        _heard.WriteMember(Unheard.WriteMember(guard, "unheard", cachedRows), "heard", cachedRows);

    private static DateTimeOffset ForgottenAt(ClosedOperation closed)
    {
        var servesOnlyEchoes = closed.Closure == Closure.Reported && closed.Reservation?.Key is null;
        return closed.Time + (servesOnlyEchoes ? Echo : Remembered);
    }

    // Version 0.1.0 kept the calls of hooks in one list, and the waits that the guard had ended in another.
    private void ReadAsFirstReleased(JsonElement state, JsonElement guard)
    {
        foreach (var (order, call) in state.Items("closed").Index())
        {
            Set(new ClosedOperation(call.Text("id"), order, call.Time("ts"), (Closure)call.Integer("closure"))
            {
                Pair = Pairing.Read(call.Utf8()),
            });
        }

        foreach (var wait in guard.Items("turndowns"))
        {
            Set(new ClosedOperation(wait.Text("operation"), wait.Integer("seq"), wait.Time("at"), Closure.Refused)
            {
                Pair = Find(wait.Text("operation"))?.Pair,
                Code = wait.Text("code"),
                Reason = wait.Text("reason"),
                WasBarred = true,
            });
        }
    }
}
