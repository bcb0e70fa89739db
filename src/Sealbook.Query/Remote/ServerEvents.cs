namespace Sealbook.Query.Remote;

/// <summary>One server-sent event. A keep-alive has no name, and may still have an id.</summary>
internal sealed record ServerEvent(string? Id = null, string? Name = null, string? Data = null);

/// <summary>Reads the server-sent events of one answer, which it takes over.</summary>
internal sealed class ServerEvents(HttpResponseMessage answer) : IDisposable
{
    // The server speaks every 15 seconds. A machine that lost its power closes no connection.
    private static readonly TimeSpan LongestSilence = TimeSpan.FromMinutes(2);

    private readonly StreamReader _lines = new(answer.Content.ReadAsStream());

    /// <summary>Null once the stream has ended or broken off. An event that was cut short is never given.</summary>
    public async Task<ServerEvent?> NextAsync()
    {
        using var silence = new CancellationTokenSource(LongestSilence);
        var next = new ServerEvent();
        try
        {
            while (await _lines.ReadLineAsync(silence.Token).ConfigureAwait(false) is { } line)
            {
                if (line.Length == 0)
                {
                    return next;
                }

                next = line.Split(": ", 2) switch
                {
                    ["id", var id] => next with { Id = id },
                    ["event", var name] => next with { Name = name },
                    ["data", var data] => next with { Data = data },
                    _ => next,
                };
            }

            return null;
        }
        catch (Exception error) when (error is IOException or OperationCanceledException or ObjectDisposedException)
        {
            return null;
        }
    }

    public void Dispose()
    {
        _lines.Dispose();
        answer.Dispose();
    }
}
