using System.ComponentModel;
using System.Diagnostics;
using System.Text;
using Sealbook.Platform;
using Sealbook.Settings;

namespace Sealbook.Notifications;

/// <summary>Runs a program with a notification on stdin. Nothing from the log reaches its arguments or its environment.</summary>
internal static class CommandSender
{
    public static async Task<SendFailure?> SendAsync(
        NotifyTarget target,
        Notification notification,
        CancellationToken cancellation)
    {
        // Process would look in the working folder first, which the agent can write to.
        if (Programs.FindTrusted(target.Command![0]) is not { } program)
        {
            return new SendFailure("the program is not on the PATH");
        }

        var start = new ProcessStartInfo(program, target.Command.Skip(1))
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        try
        {
            using var process = Process.Start(start)!;
            return await RunAsync(process, notification, target.Timeout, cancellation).ConfigureAwait(false);
        }
        catch (Win32Exception error)
        {
            return new SendFailure($"the program could not be started: {new Win32Exception(error.NativeErrorCode).Message}");
        }
    }

    private static async Task<SendFailure?> RunAsync(
        Process process,
        Notification notification,
        TimeSpan timeout,
        CancellationToken cancellation)
    {
        using var deadline = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        deadline.CancelAfter(timeout);

        // Its output is dropped: it may hold the secrets that it works with, and this process's stdout may be a protocol.
        _ = process.StandardOutput.BaseStream.CopyToAsync(Stream.Null, deadline.Token);
        _ = process.StandardError.BaseStream.CopyToAsync(Stream.Null, deadline.Token);
        _ = FeedAsync(process.StandardInput.BaseStream, notification, deadline.Token);
        await process.WaitForExitAsync(deadline.Token).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        if (process.HasExited)
        {
            return process.ExitCode == 0 ? null : new SendFailure($"it exited with {process.ExitCode}", IsRejection: true);
        }

        process.Kill(entireProcessTree: true);
        cancellation.ThrowIfCancellationRequested();
        return new SendFailure($"it did not end within {Duration.Format(timeout)}");
    }

    // A program need not read its input, so a closed pipe is no failure. Its exit status tells.
    private static async Task FeedAsync(Stream input, Notification notification, CancellationToken deadline)
    {
        await using (input.ConfigureAwait(false))
        {
            await input.WriteAsync(Encoding.UTF8.GetBytes(notification.ToJson() + "\n"), deadline).AsTask()
                .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }
}
