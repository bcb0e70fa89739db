using System.Text.Json;
using Sealbook.Cli.Tests.Guard;

namespace Sealbook.Cli.Tests.Hooks;

/// <summary>The base of the hooks' tests.</summary>
public abstract class HookedShell : GuardedShell
{
    /// <summary>What <c>list</c> shows, oldest first.</summary>
    protected List<JsonElement> Rows => Sealbook("export --format jsonl").JsonLines
        .FindAll(row => row.At("type")?.StartsWith("guard.", StringComparison.Ordinal) == false);

    /// <summary>The result of each record, so that an operation shows as <c>pending</c> and then its outcome.</summary>
    protected string Results => string.Join(' ', All("tool.call").Select(record => record.At("result")));

    private protected Finished Send(Sent sent, params string[] flags) => Shell.Pipe(sent.Json, [.. sent.Arguments, .. flags]);

    /// <summary>Sends events that must neither fail nor be denied.</summary>
    private protected void Pass(params Sent[] events)
    {
        foreach (var sent in events)
        {
            var ended = Send(sent).Exits();
            var isStart = sent.Event.Equals(sent.To.Before, StringComparison.OrdinalIgnoreCase);
            Assert.Equal((isStart ? sent.To.NoObjection : "", ""), (ended.Out, ended.Error));
        }
    }

    private protected string Denied(Sent sent, params string[] flags) => sent.To.DenialIn(Send(sent, flags));

    /// <summary>Starts a hook with its whole input.</summary>
    private protected Child Start(Sent sent, params string[] flags) =>
        Shell.StartOther("bash", ["-c", "exec sealbook \"${@:2}\" <<<\"$1\"", "bash", sent.Json, .. sent.Arguments, .. flags]);
}
