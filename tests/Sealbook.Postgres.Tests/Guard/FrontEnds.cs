using System.Net;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Sealbook.Cli.Tests;

namespace Sealbook.Postgres.Tests.Guard;

/// <summary>Makes a call, waits as told, and returns <see cref="DecisionTable.Allowed"/> or a refusal's code.</summary>
internal delegate Task<string> FrontEnd(Attempt attempt);

internal static class FrontEnds
{
    // An MCP server that answers every request with an empty result.
    private const string Obliging =
        """while read -r line; do printf '%s,"result":{"content":[]}}\n' "${line%%,\"method\"*}"; done""";

    public static FrontEnd Library(AuditWriter log) => async attempt =>
    {
        try
        {
            await log.BeginAsync(AuditEvent.Parse(Encoding.UTF8.GetBytes(IntentOf(attempt))));
            return DecisionTable.Allowed;
        }
        catch (RefusedException refusal)
        {
            return refusal.Code;
        }
    };

    public static FrontEnd Begin(Shell shell) => attempt => Task.Run(() =>
    {
        var ended = shell.Pipe(IntentOf(attempt), "begin");
        return ended.ExitCode == 0
            ? DecisionTable.Allowed
            : Regex.Match(ended.Exits(3).Error, "sealbook: ([A-Z_]+):").Groups[1].Value;
    });

    public static FrontEnd Hook(Shell shell) => attempt => Task.Run(() =>
    {
        var tool = attempt.Server is null ? attempt.Tool : $"mcp__{attempt.Server}__{attempt.Tool}";
        var payload = $$"""
            {"hook_event_name":"PreToolUse","session_id":"s1","cwd":"/srv/shop","tool_use_id":"{{Guid.NewGuid()}}",
             "tool_name":"{{tool}}","tool_input":{{attempt.ArgumentsJson}} }
            """;
        var ended = shell.Pipe(payload, ["hook", "claude-code", "--deadline", "2m", .. KeyFlag(attempt)]).Exits();
        if (ended.Out == "")
        {
            return DecisionTable.Allowed;
        }

        Assert.Equal("deny", ended.Json.At("hookSpecificOutput.permissionDecision"));
        return CodeIn(ended.Json.At("hookSpecificOutput.permissionDecisionReason"));
    });

    public static FrontEnd Proxy(Shell shell)
    {
        // A proxy has one server and one key for as long as it runs.
        var proxies = new Dictionary<(string? Server, string? Key), Child>();
        return async attempt =>
        {
            if (!proxies.TryGetValue((attempt.Server, attempt.Key), out var proxy))
            {
                var name = attempt.Server ?? "tools";
                proxy = shell.Start(["mcp", "--name", name, .. KeyFlag(attempt), "--", "sh", "-c", Obliging]);
                proxies[(attempt.Server, attempt.Key)] = proxy;
            }

            var id = proxy.Out.AsSpan().Count('\n');
            var call = $$"""{"name":"{{attempt.Tool}}","arguments":{{attempt.ArgumentsJson}} }""";
            proxy.Send($$"""{"jsonrpc":"2.0","id":{{id}},"method":"tools/call","params":{{call}} }""" + "\n");
            await Wait.Until(() => proxy.Out.AsSpan().Count('\n') > id);
            var result = JsonElement.Parse(proxy.Out.Split('\n')[id]).GetProperty("result");
            return result.At("content") == "[]" ? DecisionTable.Allowed : CodeIn(result.At("content.0.text"));
        };
    }

    public static FrontEnd Http(ServerProcess server, string token) => async attempt =>
    {
        var reply = await server.SendAsync(token, "POST LOG/operations", IntentOf(attempt));
        while (reply.Status == HttpStatusCode.Accepted)
        {
            reply = await server.SendAsync(token, $"POST LOG/operations/{reply.Json.At("id")}/wait");
        }

        return reply.Status == HttpStatusCode.OK ? DecisionTable.Allowed : reply.Is(HttpStatusCode.Conflict).At("code")!;
    };

    private static string IntentOf(Attempt attempt) => new JsonObject
    {
        ["tool"] = attempt.Tool,
        ["server"] = attempt.Server,
        ["sessionKey"] = attempt.Key,
        ["amountUsd"] = attempt.DeclaredUsd,
        ["params"] = JsonNode.Parse(attempt.ArgumentsJson),
    }.ToJsonString();

    private static string[] KeyFlag(Attempt attempt) => attempt.Key is null ? [] : ["--session-key", attempt.Key];

    private static string CodeIn(string? text) => Regex.Match(text ?? "", @"\(([A-Z_]+)\)\.").Groups[1].Value;
}
