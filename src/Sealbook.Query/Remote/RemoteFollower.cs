using System.Threading.Channels;
using Sealbook.Remote;

namespace Sealbook.Query.Remote;

/// <summary>Reads a server's live tail. When that ends, rows could be missed, so it is an error.</summary>
internal sealed class RemoteFollower(ServerLink link, ServerRequest tail) : IRowFollower
{
    private const string DataPrefix = "data: ";

    private Channel<AuditRow>? _arrived;
    private IEnumerator<AuditRow?>? _events;

    public List<AuditRow> Start(int count)
    {
        _events = Events(RemoteReader.Ask(() => link.OpenAsync(tail.With("last", $"{count}")))).GetEnumerator();
        var first = new List<AuditRow>();
        while (MoveNext() ? _events.Current is not null : throw Ended())
        {
            first.Add(_events.Current!);
        }

        return first;
    }

    public IEnumerable<AuditRow> Poll()
    {
        if (_arrived is null)
        {
            _arrived = Channel.CreateBounded<AuditRow>(10_000);
            new Thread(Listen) { IsBackground = true }.Start();
        }

        while (_arrived.Reader.TryRead(out var row))
        {
            yield return row;
        }

        if (_arrived.Reader.Completion.IsCompleted)
        {
            throw Ended();
        }
    }

    /// <summary>Each row, and a null where the earlier ones end.</summary>
    private static IEnumerable<AuditRow?> Events(HttpResponseMessage answer)
    {
        using var lines = new StreamReader(answer.Content.ReadAsStream());
        for (string? name = null; lines.ReadLine() is { } line; name = line)
        {
            if (line.StartsWith(DataPrefix, StringComparison.Ordinal) && name is "event: row" or "event: ready")
            {
                yield return name is "event: row" ? AuditRow.Read(Payload.Parse(line[DataPrefix.Length..]).ToElement()) : null;
            }
        }
    }

    private bool MoveNext()
    {
        try
        {
            return _events!.MoveNext();
        }
        catch (Exception error) when (error is IOException or AuditException or ObjectDisposedException)
        {
            return false;
        }
    }

    private void Listen()
    {
        while (MoveNext() && _events!.Current is { } row)
        {
            _arrived!.Writer.WriteAsync(row).AsTask().Wait();
        }

        _arrived!.Writer.Complete();
    }

    private AuditException Ended() =>
        link.Unreachable(tail, "it ended the tail, as it does when it stops, loses its store or sees the token end");
}
