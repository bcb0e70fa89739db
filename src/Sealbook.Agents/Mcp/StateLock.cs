namespace Sealbook.Agents.Mcp;

/// <summary>
/// The one lock under which the proxy's state changes. Nothing waits for the log or a peer while it is held: a change
/// only notes the outcomes to write and the steps to take after them, and both are done once the lock is released.
/// </summary>
/// <param name="journal">The log.</param>
/// <param name="changeEnded">Called under the lock, after the last step of each change.</param>
internal sealed class StateLock(McpJournal journal, Action changeEnded)
{
    private readonly Lock _gate = new();
    private readonly List<(Operation Operation, Outcome Outcome)> _outcomes = [];
    private readonly List<Func<Task>> _steps = [];
    private int _changesUnderWay;

    /// <summary>Whether the server has ended, so that nothing more is forwarded.</summary>
    public bool IsClosed { get; set; }

    public bool IsIdle => _changesUnderWay == 0;

    public async Task ChangeAsync(Action change)
    {
        (Operation Operation, Outcome Outcome)[] outcomes;
        Func<Task>[] steps;
        lock (_gate)
        {
            change();
            outcomes = TakeAll(_outcomes);
            steps = TakeAll(_steps);
            _changesUnderWay++;
        }

        try
        {
            await Task.WhenAll(outcomes.Select(due => journal.FinishAsync(due.Operation, due.Outcome))).ConfigureAwait(false);
            foreach (var step in steps)
            {
                await step().ConfigureAwait(false);
            }
        }
        finally
        {
            EndChange();
        }
    }

    /// <summary>For a thread that reads a peer: it takes the next line only after this one's steps.</summary>
    public void ChangeUnlessClosed(Action change) => ChangeAsync(() =>
    {
        if (!IsClosed)
        {
            change();
        }
    }).GetAwaiter().GetResult();

    public void ChangeOnStop(Operation operation, Action change) =>
        operation.Stopped.Register(() => Task.Run(() => ChangeAsync(change)));

    public void Finish(Operation operation, Outcome outcome) => _outcomes.Add((operation, outcome));

    /// <summary>Gives a call its outcome, unless it has one or is not recorded.</summary>
    public void Settle(Exchange call, Outcome outcome)
    {
        if (call is { Operation: { } operation, IsSettled: false })
        {
            call.IsSettled = true;
            Finish(operation, outcome);
        }
    }

    /// <summary>Takes a step once this change's outcomes are written.</summary>
    public void Then(Func<Task> step) => _steps.Add(step);

    public void ThenRecord(Outcome what) => Then(() => journal.AppendAsync(what));

    public void ThenSend(Peer to, byte[] line) => Then(() =>
    {
        to.Output.Send(line);
        return Task.CompletedTask;
    });

    private static T[] TakeAll<T>(List<T> list)
    {
        var all = list.ToArray();
        list.Clear();
        return all;
    }

    private void EndChange()
    {
        lock (_gate)
        {
            _changesUnderWay--;
            changeEnded();
        }
    }
}
