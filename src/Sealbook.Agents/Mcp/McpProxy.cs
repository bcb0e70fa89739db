using Sealbook.Format;
using Sealbook.Guard;
using Sealbook.Storage;

namespace Sealbook.Agents.Mcp;

/// <summary>
/// Relays lines between an MCP client and server. A call goes on once its intent is durable, and its answer once the
/// outcome is. Each direction keeps its order, except that later lines pass a call that waits for a confirmation.
/// </summary>
internal sealed class McpProxy
{
    private const int HugeLine = 16 * 1024 * 1024;

    private readonly Peer _client;
    private readonly Peer _server;
    private readonly StateLock _state;
    private readonly Admission _admission;
    private readonly Rounds _rounds;
    private readonly TaskTracker _tasks;
    private readonly RequestRelay _requests;
    private readonly ResponseRelay _responses;
    private readonly Rejections _rejections;
    private readonly TaskCompletionSource _drained = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly TaskCompletionSource _deserted = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private bool _hasClientEnded;

    /// <param name="client">Reached through this process's stdio.</param>
    /// <param name="server">Reached through its own.</param>
    /// <param name="journal">The log.</param>
    /// <param name="shared">The members that every record carries.</param>
    /// <param name="warn">Told of each line that is not forwarded.</param>
    /// <param name="waiting">Told of each call that waits for a confirmation.</param>
    public McpProxy(
        Peer client, Peer server, McpJournal journal, AuditEvent shared, Action<string> warn, Action<AwaitedConfirmation> waiting)
    {
        Peer.Connect(client, server);
        _client = client;
        _server = server;
        var attribution = new Attribution(shared);
        var hints = new ToolHints();
        var outcomes = new Outcomes();
        _state = new StateLock(journal, CheckForEnd);
        _admission = new Admission(_state, journal, warn, waiting);
        _rounds = new Rounds(_state, _admission, attribution, outcomes);
        _tasks = new TaskTracker(_state, _rounds, outcomes);
        _requests = new RequestRelay(_state, _admission, _rounds, _tasks, attribution, hints);
        _responses = new ResponseRelay(_state, _rounds, _tasks, attribution, hints, outcomes);
        _rejections = new Rejections(_state, attribution, warn);
    }

    /// <summary>Completes when the client has nothing more to say, and waits for no answer.</summary>
    public Task Deserted => _deserted.Task;

    /// <summary>Blocks until the client's output ends, and then ends the server's input.</summary>
    public void RelayClient()
    {
        try
        {
            Relay(_client);
        }
        finally
        {
            _state.ChangeAsync(EndClient).GetAwaiter().GetResult();
        }
    }

    /// <summary>Blocks until the server's output ends.</summary>
    public void RelayServer() => Relay(_server);

    /// <summary>Forwards nothing more, and gives every open operation its outcome.</summary>
    public Task CloseAsync() => Task.WhenAll(_drained.Task, _state.ChangeAsync(Close));

    private static bool IsCut(LineReader lines) => !lines.IsTerminated && lines.Current.Length >= RecordLine.MaxLength;

    private void Relay(Peer from)
    {
        using var lines = new LineReader(from.Input);
        while (from.ReadLine(lines))
        {
            if (IsCut(lines))
            {
                SkipOverlong(from, lines);
            }
            else
            {
                Take(from, lines.Current);
            }

            from.Other.Output.WaitForRoom();
        }
    }

    private void Take(Peer from, ReadOnlySpan<byte> line)
    {
        if (line.Trim(" \t\r"u8).IsEmpty)
        {
            from.Other.Output.Send([.. line, (byte)'\n']);
            return;
        }

        // Left to itself, the collector lets the copies of several such lines pile up.
        if (line.Length >= HugeLine)
        {
            GC.Collect();
        }

        try
        {
            var message = Message.Parse(line);
            _state.ChangeUnlessClosed(() => Dispatch(from, message));
        }
        catch (AuditException unclear)
        {
            _rejections.Reject(from, EnvelopeScanner.Scan(line), unclear, EnvelopeScanner.IsBatch(line));
        }
    }

    private void Dispatch(Peer from, Message message)
    {
        if (message.IsLogEntry && !from.IsClient)
        {
            throw AuditException.Invalid("it is a log entry, not a JSON-RPC message; a server must log to stderr");
        }

        if (message.Method is null)
        {
            _responses.Take(from, message);
        }
        else if (message.Id is null)
        {
            _requests.TakeNotification(from, message);
        }
        else
        {
            _requests.TakeRequest(from, message);
        }
    }

    private void SkipOverlong(Peer from, LineReader lines)
    {
        var envelopes = EnvelopeScanner.Scan(lines.Current);
        while (IsCut(lines) && from.ReadLine(lines))
        {
            // Its other pieces are dropped as they come.
        }

        if (envelopes is [{ Id: null } only])
        {
            only.Id = EnvelopeScanner.IdAtEnd(lines.Current);
        }

        var why = new AuditException(ErrorCodes.InputTooLarge, $"it is {RecordLine.MaxLength >> 20} MiB or longer");
        _rejections.Reject(from, envelopes, why, isBatch: false);
    }

    private void EndClient()
    {
        _hasClientEnded = true;
        _admission.WithdrawAll(_client);
        _ = _server.Output.CloseAsync();
    }

    private void Close()
    {
        _state.IsClosed = true;
        var unseen = Outcome.Unknown("the server ended before the outcome was seen");
        foreach (var peer in new[] { _client, _server })
        {
            _admission.WithdrawAll(peer);
            foreach (var call in peer.Open.Values)
            {
                _state.Settle(call, unseen);
            }
        }

        _tasks.EndAll(unseen);
        _rounds.EndAll();
    }

    private void CheckForEnd()
    {
        if (_state.IsClosed && _state.IsIdle && _admission.IsIdle)
        {
            _drained.TrySetResult();
        }

        if (_hasClientEnded && _client.Open.Values.All(call => call.Method == Methods.Listen))
        {
            _deserted.TrySetResult();
        }
    }
}
