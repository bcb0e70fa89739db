using System.Threading.Channels;
using Sealbook.Remote;

namespace Sealbook.Query.Remote;

/// <summary>
/// Reads a server's live tail. When that breaks off, it asks again from the last event that arrived whole, for as long as the
/// server is merely out of reach.
/// </summary>
internal sealed class RemoteFollower(ServerLink link, ServerRequest tail, Action<string> note) : IRowFollower
{
    private static readonly TimeSpan Pause = TimeSpan.FromMilliseconds(500);

    private readonly Channel<AuditRow> _arrived = Channel.CreateBounded<AuditRow>(10_000);
    private Func<Task>? _listen;
    private Task? _listening;
    private string? _position;

    public List<AuditRow> Start(int count)
    {
        var events = new ServerEvents(RemoteReader.Ask(() => link.OpenAsync(tail.With("last", $"{count}"))));
        var rows = new List<AuditRow>();
        while (RemoteReader.Ask(events.NextAsync) is { } next)
        {
            if (next.Name == "ready")
            {
                _position = next.Id;
                _listen = () => ListenAsync(events);
                return rows;
            }

            if (next.Name == "row")
            {
                rows.Add(RowOf(next));
            }
        }

        events.Dispose();
        throw Ended();
    }

    public IEnumerable<AuditRow> Poll()
    {
        _listening ??= Task.Run(_listen!);

        // Asked first, so that the rows which came before a failure are all given.
        var hasFailed = _listening.IsCompleted;
        while (_arrived.Reader.TryRead(out var row))
        {
            yield return row;
        }

        if (hasFailed)
        {
            _listening.GetAwaiter().GetResult();
        }
    }

    private static AuditRow RowOf(ServerEvent row) => AuditRow.Read(Payload.Parse(row.Data ?? "").ToElement());

    private async Task ListenAsync(ServerEvents first)
    {
        await RelayAsync(first).ConfigureAwait(false);

        // An older server gives no position.
        while (_position is not null)
        {
            await RelayAsync(await ReconnectAsync().ConfigureAwait(false)).ConfigureAwait(false);
        }

        throw Ended();
    }

    private async Task RelayAsync(ServerEvents events)
    {
        using (events)
        {
            while (await events.NextAsync().ConfigureAwait(false) is { } next)
            {
                if (next.Name == "row")
                {
                    await _arrived.Writer.WriteAsync(RowOf(next)).ConfigureAwait(false);
                }

                _position = next.Id ?? _position;
            }
        }
    }

    private async Task<ServerEvents> ReconnectAsync()
    {
        note("the server ended the tail; waiting to go on from the same place");
        string? lastCause = null;
        while (true)
        {
            await Task.Delay(Pause).ConfigureAwait(false);
            try
            {
                var events = new ServerEvents(await link.OpenAsync(tail.With("cursor", _position)).ConfigureAwait(false));
                note("following again");
                return events;
            }
            catch (AuditException error) when (IsPassing(error))
            {
                if (error.Message != lastCause)
                {
                    note(error.Message);
                }

                lastCause = error.Message;
            }
        }
    }

    private static bool IsPassing(AuditException error) =>
        error.Code is ErrorCodes.LogUnreadable or ErrorCodes.WriteFailed or ErrorCodes.RateLimited;

    private AuditException Ended() =>
        link.Unreachable(tail, "it ended the tail, as it does when it stops, loses its store or sees the token end");
}
