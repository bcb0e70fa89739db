namespace Sealbook.Server;

/// <summary>Runs reads on threads of their own, a few at a time, so that no query holds up a write.</summary>
internal sealed class Workers : IDisposable
{
    private readonly SemaphoreSlim _queries = new(4);
    private readonly SemaphoreSlim _long = new(4);

    /// <summary>Bounds the memory that large requests take together.</summary>
    public SemaphoreSlim LargeBodies { get; } = new(4);

    public Task<T> RunAsync<T>(Func<T> read, CancellationToken cancellation) => RunAsync(_queries, read, cancellation);

    /// <summary>For what may read the whole log, and must not keep queries waiting.</summary>
    public Task<T> RunLongAsync<T>(Func<T> read, CancellationToken cancellation) => RunAsync(_long, read, cancellation);

    public void Dispose() => Array.ForEach([_queries, _long, LargeBodies], slots => slots.Dispose());

    private static async Task<T> RunAsync<T>(SemaphoreSlim slots, Func<T> read, CancellationToken cancellation)
    {
        await slots.WaitAsync(cancellation);
        try
        {
            return await Task.Factory.StartNew(read, cancellation, TaskCreationOptions.LongRunning, TaskScheduler.Default);
        }
        finally
        {
            slots.Release();
        }
    }
}
