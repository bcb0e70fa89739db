using Sealbook.Events;
using Sealbook.Format;
using Sealbook.Guard;
using Sealbook.Storage;

namespace Sealbook.Agents.Mcp;

/// <summary>
/// Relays lines between an MCP client and server. A call goes on once its intent is durable, and its answer once the
/// outcome is. Each direction keeps its order, except that later lines pass a call that waits for a confirmation.
/// </summary>
/// <param name="client">Reached through this process's stdio.</param>
/// <param name="server">Reached through its own.</param>
/// <param name="journal">The log.</param>
/// <param name="shared">The members that every record carries.</param>
/// <param name="warn">Told of each line that is not forwarded.</param>
/// <param name="waiting">Told of each call that waits for a confirmation.</param>
internal sealed partial class McpProxy(
    Peer client,
    Peer server,
    McpJournal journal,
    AuditEvent shared,
    Action<string> warn,
    Action<AwaitedConfirmation> waiting)
{
    private readonly Lock _gate = new();
    private readonly ToolHints _hints = new();
    private readonly Outcomes _outcomes = new();
    private readonly List<(Operation Operation, Outcome Outcome)> _due = [];
    private readonly TaskCompletionSource _drained = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly TaskCompletionSource _deserted = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly bool _isAgentGiven = shared.Agent is not null;
    private AuditEvent _shared = shared;
    private int _changes;
    private bool _hasClientEnded;
    private bool _isClosed;

    /// <summary>What is left to do once the lock is released and the outcomes are written.</summary>
    private delegate Task Sequel();

    /// <summary>Completes when the client has nothing more to say, and waits for no answer.</summary>
    public Task Deserted => _deserted.Task;

    /// <summary>Blocks until the client's output ends, and then ends the server's input.</summary>
    public void RelayClient()
    {
        try
        {
            Relay(client);
        }
        finally
        {
            ChangeAsync(() =>
            {
                _hasClientEnded = true;
                WithdrawHeld(client);
                _ = server.Output.CloseAsync();
                return null;
            }).GetAwaiter().GetResult();
        }
    }

    /// <summary>Blocks until the server's output ends.</summary>
    public void RelayServer() => Relay(server);

    /// <summary>Forwards nothing more, and gives every open operation its outcome.</summary>
    public Task CloseAsync() => Task.WhenAll(_drained.Task, ChangeAsync(() =>
    {
        _isClosed = true;
        foreach (var peer in new[] { client, server })
        {
            WithdrawHeld(peer);
            foreach (var call in peer.Open.Values.Concat(peer.Tasks.Values))
            {
                Settle(call, Outcome.Unknown("the server ended before the outcome was seen"));
            }
        }

        _rounds.ToList().ForEach(round => EndRound(round, Outcome.Unknown(NeverAnswered)));
        return null;
    }));

    private static bool IsCut(LineReader lines) => !lines.IsTerminated && lines.Current.Length >= RecordLine.MaxLength;

    private static Sequel Sending(Peer to, byte[] line) => () =>
    {
        to.Output.Send(line);
        return Task.CompletedTask;
    };

    private Peer Other(Peer peer) => peer == client ? server : client;

    private void Relay(Peer from)
    {
        using var lines = new LineReader(from.Input);
        while (from.ReadLine(lines))
        {
            Take(from, lines);
            Other(from).Output.WaitForRoom();
        }
    }

    private void Take(Peer from, LineReader lines)
    {
        if (IsCut(lines))
        {
            RejectOverlong(from, lines);
            return;
        }

        var line = lines.Current;
        if (line.Trim(" \t\r"u8).IsEmpty)
        {
            Other(from).Output.Send([.. line, (byte)'\n']);
            return;
        }

        try
        {
            var message = Message.Parse(line);
            ChangeAsync(() => _isClosed ? null
                : message.Method is null ? TakeResponse(from, message)
                : message.Id is null ? TakeNotification(from, message)
                : TakeRequest(from, message)).GetAwaiter().GetResult();
        }
        catch (AuditException unclear)
        {
            Reject(from, Remnant.Of(line), unclear, Remnant.IsBatch(line));
        }
    }

    /// <summary>All state changes through here, under one lock. Nothing waits for the log or a peer while it is held.</summary>
    private async Task ChangeAsync(Func<Sequel?> change)
    {
        Sequel? sequel;
        (Operation Operation, Outcome Outcome)[] due;
        lock (_gate)
        {
            sequel = change();
            due = [.. _due];
            _due.Clear();
            _changes++;
        }

        try
        {
            await Task.WhenAll(due.Select(ended => journal.FinishAsync(ended.Operation, ended.Outcome))).ConfigureAwait(false);
            await (sequel?.Invoke() ?? Task.CompletedTask).ConfigureAwait(false);
        }
        finally
        {
            EndChange();
        }
    }

    private void EndChange()
    {
        lock (_gate)
        {
            if (--_changes == 0 && _holds.Count == 0 && _isClosed)
            {
                _drained.TrySetResult();
            }

            if (_hasClientEnded && client.Open.Values.All(call => call.Method == Methods.Listen))
            {
                _deserted.TrySetResult();
            }
        }
    }

    private Sequel Recording(string type, Outcome what)
    {
        var item = what.Item.With(
        [
            (Member.Type, type), (Member.Server, _shared.Server), (Member.Session, _shared.Session),
            (Member.User, _shared.User), (Member.Agent, _shared.Agent),
        ]);
        return () => journal.AppendAsync(what with { Item = item });
    }
}
