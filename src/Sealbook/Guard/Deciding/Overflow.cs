using Sealbook.Guard.State;

namespace Sealbook.Guard.Deciding;

/// <summary>
/// What has to go from a state that no segment could carry. Version 0.1.0 did not bound the state in bytes, and may have
/// closed a segment already, so this is taken out before the next one opens and recorded after.
/// </summary>
internal sealed record Overflow(IReadOnlyList<OpenOperation> Operations, int EndedKeys)
{
    /// <summary>Null unless the state is well past its caps.</summary>
    public static Overflow? TakeFrom(GuardState state)
    {
        var endedKeys = state.Keys.Ended.Count;
        while (IsWellPast(state.Keys.Ended, times: 3))
        {
            state.Keys.Forget(Math.Max(1, state.Keys.Ended.Count / 4));
        }

        endedKeys -= state.Keys.Ended.Count;
        var operations = TakeOperations(state);
        return operations.Count + endedKeys == 0 ? null : new Overflow(operations, endedKeys);
    }

    public void RecordIn(GuardLog log)
    {
        var reason =
            $"the state was too large to carry on, so the oldest {Operations.Count:N0} open operations were closed as unknown";
        log.NoteRoomMade(
            log.State.Open.Cap,
            EndedKeys == 0 ? reason : $"{reason}, and {EndedKeys:N0} ended keys were forgotten",
            json => json.Add("closed", Operations.Count));
        foreach (var open in Operations)
        {
            log.Add(Outcomes.Unknown(open.Id, CapKeeper.TooManyOpen), open);
        }
    }

    private static bool IsWellPast<T>(Table<T> table, double times)
        where T : class => table.Bytes > table.Cap.Bytes * times;

    // What they reserved stays spent, as for any operation that ends as unknown.
    private static List<OpenOperation> TakeOperations(GuardState state)
    {
        List<OpenOperation> taken = [];
        if (!AreOperationsPast(state, times: 1.25))
        {
            return taken;
        }

        var oldestFirst = state.Open.Values.OrderBy(open => open.Seq).ToList();
        foreach (var open in oldestFirst.TakeWhile(_ => AreOperationsPast(state, times: 0.9)))
        {
            state.Open.Remove(open.Id);
            state.Reservations.Remove(open.Id);
            state.Approvals.Close(open.Id, open.Seq);
            taken.Add(open);
        }

        return taken;
    }

    private static bool AreOperationsPast(GuardState state, double times) =>
        IsWellPast(state.Open, times) || IsWellPast(state.Reservations, times) || IsWellPast(state.Approvals.Approved, times);
}
