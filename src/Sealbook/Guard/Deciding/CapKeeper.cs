using Sealbook.Guard.State;

namespace Sealbook.Guard.Deciding;

/// <summary>
/// Makes room in the tables that callers can fill, and records what it gives up. The others refuse at their caps.
/// </summary>
internal sealed class CapKeeper(GuardLog log, Outcomes outcomes)
{
    public const string TooManyOpen = "too many operations were open";

    private GuardState State => log.State;

    /// <summary>Runs before each step that can add rows, so a table passes its cap by one step's worth at most.</summary>
    public void MakeRoom()
    {
        while (State.Open.IsFull)
        {
            CloseOldest(State.Open, open => open.Id);
        }

        while (State.Reservations.IsFull)
        {
            CloseOldest(State.Reservations, reservation => reservation.Operation);
        }

        while (State.Approvals.Approved.IsFull)
        {
            CloseOldest(State.Approvals.Approved, request => request.Id);
        }

        while (State.Closed.Unheard.IsFull)
        {
            ForgetOldest(
                State.Closed.Unheard,
                "refused or abandoned operations were forgotten, so a late outcome cannot be traced to them");
        }

        while (State.Keys.Ended.IsFull)
        {
            ForgetOldest(State.Keys.Ended, "ended session keys were forgotten, so late spending under them is not counted");
        }

        while (State.Counters.IsFull)
        {
            ForgetMatches();
        }
    }

    private static int ShareOf(int rows, int parts) => Math.Max(1, rows / parts);

    private void CloseOldest<T>(Table<T> table, Func<T, string> operationOf)
        where T : class
    {
        var count = ShareOf(table.Count, parts: 10);
        var ids = table.Values.Select(operationOf).ToList();
        var oldest = ids.Select(id => State.Open.Find(id)!).OrderBy(open => open.Seq).Take(count).ToList();
        log.NoteRoomMade(
            table.Cap, $"{TooManyOpen}, so the oldest {count:N0} were closed as unknown", json => json.Add("closed", count));
        outcomes.Abandon(oldest, TooManyOpen);
    }

    private void ForgetOldest<T>(Table<T> table, string what)
        where T : class
    {
        var count = ShareOf(table.Count, parts: 4);
        log.NoteRoomMade(table.Cap, $"the oldest {count:N0} {what}", json => json.Add("forgotten", count));
    }

    private void ForgetMatches()
    {
        var (rule, matches) = State.Counters.Largest();
        var count = ShareOf(matches, parts: 4);
        log.NoteRoomMade(
            State.Counters.Cap,
            $"the rule {rule} forgot its oldest {count:N0} matches, so it may fire late; shorten its window or narrow it",
            json => json.Add("rule", rule).Add("forgotten", count));
    }
}
