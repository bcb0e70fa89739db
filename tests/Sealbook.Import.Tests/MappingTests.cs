using System.Diagnostics;
using System.Security.Cryptography;
using System.Text;

namespace Sealbook.Import.Tests;

public sealed class MappingTests : IDisposable
{
    private readonly ImportLog _log = new();

    public void Dispose() => _log.Dispose();

    [Fact]
    public async Task An_OwliaBot_operation_is_one_record_and_one_without_a_closing_line_stays_pending()
    {
        await _log.ImportAsync(Made.PathOf("owliabot.jsonl"));

        var calls = _log.Events.FindAll(row => row.At("type") == "tool.call");
        Assert.Equal(["success", "success", "pending"], calls.Select(row => row.At("result")));
        calls[0].Has("tier=none", "level=read", "trace=trace_1f983694", "durationMs=4771", "at=2026-03-02T09:14:57.059000Z");
        calls[1].Has(
            "source=owliabot", "sourceId=01KJQBRJPYR6ZYG1CTTW79EY6B", "keep=true", "tier=1", "amountUsd=12.5", "gasUsed=80339",
            "body.confirmation.channel=companion-app", "body.details.closing.ts=2026-03-02T13:28:28.690Z");
        Assert.EndsWith("\uFFFD...[truncated]", calls[2].At("body.params.note"));
        _log.Row("approval.denied").Has("result=denied", "tool=edit_file", "body.reason=not_in_allowlist");
        _log.AssertIntact();
    }

    [Fact]
    public async Task Session_key_events_carry_their_source_and_point_to_the_operation()
    {
        await _log.ImportAsync(Made.PathOf("owliabot-keys.jsonl"));

        _log.Row("key.used").Has("source=owliabot", "user=cli:user-1003", "causedBy=01KJQEH6X5E71RNGFGJ66Z0WFE", "amountUsd=120");
        _log.Row("key.revoked").Has("sessionKey=sk_1e6713db9e29", "body.reason=user-manual");
        Assert.StartsWith("0x04cb782c", _log.Row("key.created").At("body.params.publicKey"));
    }

    [Fact]
    public async Task ZeroClaw_events_get_risk_and_violation_and_keep_their_nanoseconds()
    {
        await _log.ImportAsync(Made.PathOf("zeroclaw.log"));

        _log.Row("command.run").Has(
            "result=success", "risk=low", "agent=planner", "exitCode=0", "at=2026-03-02T09:16:39.083576Z",
            "body.details.timestamp=2026-03-02T09:16:39.083576576Z");
        _log.Row("security.violation").Has("result=denied", "violation=true", "body.params.command=tar czf out.tgz data");
        _log.Row("auth.connect.failure").Has("result=failure", "username=测试用户");
        _log.Row("config.changed").Has("result=unknown", "user=");
    }

    [Fact]
    public async Task An_Astrid_authorization_becomes_the_record_s_own()
    {
        await _log.ImportAsync(Made.PathOf("astrid.jsonl"));

        _log.Row("tool.call").Has(
            "result=failure", "server=calendar", "tool=list_items", "user=ledger-bot", "body.authorization.type=user",
            "body.authorization.user=6ac21047ce14b6b8", "body.authorization.messageId=msg-233");
        _log.Events[2].Has("server=demo-shell", "user=", "body.authorization.type=capability");
        _log.Row("mcp.elicitation").Has("result=denied", "body.details.outcome.status=failure");
    }

    [Fact]
    public async Task An_authorization_of_an_unknown_kind_is_kept_under_another_name()
    {
        var lines = Made.Lines("astrid.jsonl")[..1].Edit(1, "\"type\":\"system\"", "\"type\":\"quorum\"");

        await _log.ImportAsync(_log.Write("a.jsonl", lines), force: true);

        _log.Events.Single().Has("body.details.grounds.type=quorum", "body.details.grounds.reason=runtime");
    }

    [Fact]
    public async Task A_sub_agent_of_the_entry_s_own_session_is_linked_to_it()
    {
        var lines = Made.Lines("astrid.jsonl")[..1]
            .Edit(
                1,
                "\"session_started\"",
                $"\"sub_agent_spawned\",\"parent_session_id\":\"{Guid.Empty}\",\"child_session_id\":\"kid\"");

        await _log.ImportAsync(_log.Write("a.jsonl", lines), force: true);

        _log.Row("agent.spawned").Has("session=kid", $"parentSession={Guid.Empty}");
    }

    [Fact]
    public async Task Agent_World_events_get_ticks_proposals_manifests_and_causes()
    {
        await _log.ImportAsync(Made.PathOf("agent-world.json"));

        _log.Row("effect.receipt").Has("sourceId=7", "tick=4", "at=", "causedBy=intent-1", "request=intent-1");
        _log.Row("world.action_rejected").Has("result=failure", "causedBy=4", "body.reason=AgentNotFound");
        Assert.Equal(
            ["proposed", null, "approved", "applied"],
            _log.Events.Where(row => row.At("proposal") == "1").Select(row => row.At("body.params.stage")));
        Assert.Equal(2, _log.Events.Count(row => row.At("manifest")?.StartsWith("b4d0c031", StringComparison.Ordinal) == true));
        _log.Events.Single(row => row.At("result") == "denied").Has("type=policy.decision", "body.params.decision=Deny");
    }

    [Fact]
    public async Task The_design_form_of_Agent_World_maps_onto_the_same_types_and_its_meta_is_kept()
    {
        await _log.ImportAsync(Made.PathOf("agent-world-design.json"));

        _log.Row("governance.shadow_report").Has("proposal=p-045", "module=m.harvest", "tick=460");
        _log.Events[3].Has("body.params.stage=applied", "manifest=967767a75397", "module=m.harvest");
        _log.Row("manifest.migrated").Has("manifest=ae68c47613f6", "body.params.fromVersion=v1", "body.reason=load_restore");
        _log.Row("module.call_failed").Has("result=failure", "trace=tr-fa663b");
        _log.Reports.Single().Has("params.files.0.export.export_id=exp-4c49a1");
    }

    [Fact]
    public async Task Every_HomeAgent_shape_maps_onto_the_catalogue()
    {
        await _log.ImportAsync(Made.PathOf("homeagent.jsonl"));

        _log.Row("auth.connect.failure").Has("result=failure", "device=dev-c5b987", "at=2026-03-02T09:25:22.794000Z");
        _log.Row("plugin.disabled").Has("module=m.routing", "body.params.name=m.routing");
        _log.Row("exec.denied").Has("result=denied", "user=user-1003", "request=rq-c4d4");
        _log.Row("file.access_denied").Has("violation=true");
        _log.Row("session.killed").Has("role=client", "connection=c-d0dc21", "body.ip=192.0.2.193");
        Assert.Equal(7, _log.Events.Select(row => row.At("sourceId")).OfType<string>().Distinct().Count());
    }

    [Fact]
    public async Task Unknown_members_and_values_that_do_not_fit_go_into_details()
    {
        var line = Made.Opening(1).Replace("\"tier\":3", "\"tier\":7,\"chainId\":\"base\",\"novel\":{\"a\":[1.50]}");

        await _log.ImportAsync(_log.Write("a.jsonl", line, Made.Closing(1).Replace("success", "vanished")));

        _log.Events.Single().Has(
            "tier=", "result=unknown", "body.details.tier=7", "body.details.chainId=base", "body.details.novel.a.0=1.50",
            "body.details.closing.result=vanished");
    }

    [Theory]
    [InlineData("log.import_batch", "homeagent.log.import_batch")]
    [InlineData("guard.resume", "homeagent.guard.resume")]
    [InlineData("door opened!", "homeagent.event")]
    public async Task A_source_cannot_choose_a_reserved_or_malformed_type_or_open_an_operation(string given, string stored)
    {
        await _log.ImportAsync(_log.Write("a.jsonl", $$"""{"ts":1772520512267,"type":"{{given}}","outcome":"pending"}"""));

        _log.Events.Single().Has($"type={stored}", "result=unknown", $"body.details.type={given}");
    }

    [Fact]
    public async Task Secrets_are_redacted_in_rows_and_file_names()
    {
        var (token, plain) = ("ghp" + "_" + RandomNumberGenerator.GetHexString(36), RandomNumberGenerator.GetHexString(20));
        var line =
            $$$"""{"time":1,"kind":"X","note":"{{{token}}}","payload":{"DEPLOY_KEY":"{{{plain}}}","api_key":"{{{plain}}}"}}""";

        await _log.ImportAsync(_log.Write($"{token}.json", line));

        Assert.Single(_log.Events);
        Assert.DoesNotContain(_log.Lines, stored => stored.Contains(token) || stored.Contains(plain));
    }

    [Fact]
    public async Task An_export_s_signing_data_is_not_stored_since_redaction_cannot_read_hex()
    {
        await _log.ImportAsync(Made.PathOf("astrid-page.json"));

        _log.Events[0].Has("body.details.export.index=0");
        Assert.DoesNotContain(_log.Lines, line => line.Contains(Convert.ToHexStringLower(Encoding.UTF8.GetBytes("\"type\""))));
    }

    [Fact]
    public async Task History_does_not_take_the_trace_of_whoever_imports_it()
    {
        using var activity = new Activity("nightly import").Start();

        await _log.ImportAsync(Made.PathOf("homeagent.jsonl"));

        Assert.All(_log.Events, row => row.Has("trace="));
        Assert.Same(activity, Activity.Current);
    }
}
