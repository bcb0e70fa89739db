using Sealbook.Guard;
using Sealbook.Json;
using Sealbook.Port;
using Sealbook.Server.Access;
using Sealbook.Server.Http;
using Sealbook.Server.Logs;

namespace Sealbook.Server.Routes;

/// <summary>What <c>sealbook hook</c> sends. A hook process knows no operation's id, so the server pairs its events.</summary>
internal static class HookRoutes
{
    public static Route[] All { get; } =
    [
        Post("begin", "Record a tool call's intent, or join the one that another hook recorded", BeginAsync) with
        {
            Answer = "Admission",
        },
        Post("finish", "Record how a tool call ended", call => StepAsync(call, ["event", "outcome"], step =>
            step.Port.FinishAsync(step.Key, step.Event("event"), step.Event("outcome")))),
        Post("note", "Record an agent's event, unless another hook just has", call => StepAsync(call, ["event"], step =>
            step.Port.NoteAsync(step.Key, step.Event("event")))),
        Post("close", "Close what a turn or session has left open", call => StepAsync(call, ["withSubagents", "reason"], step =>
            step.Port.AbandonAsync(step.Key, step.Fields.Flag("withSubagents"), step.Required("reason")))),
    ];

    private static Route Post(string step, string summary, Func<ApiCall, Task> handle) =>
        new("POST", $"{Route.Log}/hooks/{step}", Permission.Write, summary, handle)
        {
            Body = "HookStep",
            Answer = "Done",
            IsRetriable = true,
        };

    private static async Task BeginAsync(ApiCall call)
    {
        var step = await ReadAsync(call, ["event", "levelHint", "workspace", "timeout"]);
        var options = new BeginOptions
        {
            Hook = step.Key,
            LevelHint = step.Fields.Word<Level>("levelHint"),
            Workspace = step.Fields.Text("workspace") ?? "",
            Timeout = step.Fields.Length("timeout") ?? throw Fields.Missing("timeout"),
        };
        await WriteRoutes.AdmitAsync(call, () => step.Port.BeginAsync(step.Event("event"), options, CancellationToken.None));
    }

    private static async Task StepAsync(ApiCall call, string[] members, Func<Step, Task> take)
    {
        try
        {
            await take(await ReadAsync(call, members));
        }
        catch (RepeatedRequest repeat)
        {
            await call.ReplayAsync(repeat);
        }

        await call.AnswerAsync(json => json.Add("done", true));
    }

    private static async Task<Step> ReadAsync(ApiCall call, string[] members)
    {
        var fields = new Fields(await call.BodyAsync(), ["session", "agent", "call", "shape", "route", .. members]);
        return new Step(await call.PortAsync(), fields);
    }

    private sealed record Step(LocalPort Port, Fields Fields)
    {
        public HookKey Key =>
            new(Required("session"), Fields.Text("agent"), Fields.Text("call"), Required("shape"), Required("route"));

        public string Required(string name) => Fields.Text(name) ?? throw Fields.Missing(name);

        public AuditEvent Event(string name) => AuditEvent.Parse((Fields[name] ?? throw Fields.Missing(name)).Utf8());
    }
}
