using Sealbook.Platform;

namespace Sealbook.Agents.Mcp;

/// <summary>
/// Writes whole lines to a peer, in order, and never makes the sender wait: a peer that does not read cannot hold up
/// the other direction.
/// </summary>
/// <param name="stream">Its writes may block.</param>
/// <param name="hasRoom">Whether a short write would go through at once.</param>
/// <param name="close">Tells the peer that nothing more will come.</param>
internal sealed class Outlet(Stream stream, Func<bool> hasRoom, Action close)
{
    private const int MaxQueuedBytes = 8 * 1024 * 1024;

    // What a pipe with any room at all is sure to take.
    private static readonly int ShortWrite = Pipes.UnbrokenWrite;

    private readonly object _gate = new();
    private readonly Queue<byte[]> _queue = new();
    private readonly TaskCompletionSource _closed = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private Thread? _writer;
    private long _queuedBytes;
    private bool _isClosing;

    /// <summary>Why lines were lost, if not simply because the peer had gone.</summary>
    public IOException? Failure { get; private set; }

    public void Send(byte[] line)
    {
        lock (_gate)
        {
            if (_isClosing)
            {
                return;
            }

            if (_queuedBytes == 0 && line.Length <= ShortWrite && hasRoom())
            {
                Write(line);
                return;
            }

            _queue.Enqueue(line);
            _queuedBytes += line.Length;
            WakeWriter();
        }
    }

    /// <summary>Blocks while the peer is far behind, which passes the pressure back to whoever writes to it.</summary>
    public void WaitForRoom()
    {
        lock (_gate)
        {
            while (_queuedBytes > MaxQueuedBytes)
            {
                Monitor.Wait(_gate);
            }
        }
    }

    /// <summary>Completes once every line has been written and the peer has been told.</summary>
    public Task CloseAsync()
    {
        lock (_gate)
        {
            _isClosing = true;
            WakeWriter();
            return _closed.Task;
        }
    }

    private void WakeWriter()
    {
        if (_writer is null)
        {
            _writer = new Thread(Drain) { IsBackground = true };
            _writer.Start();
        }

        Monitor.PulseAll(_gate);
    }

    private void Drain()
    {
        for (var line = Next(0); line is not null; line = Next(line.Length))
        {
            Write(line);
        }

        close();
        _closed.SetResult();
    }

    private byte[]? Next(int written)
    {
        lock (_gate)
        {
            _queuedBytes -= written;
            Monitor.PulseAll(_gate);
            while (_queue.Count == 0 && !_isClosing)
            {
                Monitor.Wait(_gate);
            }

            return _queue.TryDequeue(out var line) ? line : null;
        }
    }

    private void Write(byte[] line)
    {
        // After part of a line, another would be read as its rest.
        if (Failure is not null)
        {
            return;
        }

        try
        {
            stream.Write(line);
        }
        catch (IOException error)
        {
            Failure = error;
        }
    }
}
