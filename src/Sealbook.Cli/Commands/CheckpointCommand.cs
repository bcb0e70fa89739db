using System.CommandLine;
using System.Text;
using System.Text.Json;
using Sealbook.Cli.Stores;
using Sealbook.Cli.Terminal;
using Sealbook.Events;
using Sealbook.Json;
using Sealbook.Remote;
using Sealbook.Verification;

namespace Sealbook.Cli.Commands;

internal static class CheckpointCommand
{
    public static Command Create() =>
        new Command("checkpoint", "Check the log, and print its latest signed checkpoint to keep somewhere else")
        {
            WitnessOptions.Witnessed,
        }.Reports((parsed, asJson) =>
        {
            RequireUnchanged(parsed);
            return parsed.PrintProof("checkpoint", "checkpoint", asJson, (prover, json) => prover.WriteCheckpoint(json));
        });

    // The checkpoint comes from cached hashes, which outlive an edit of the records.
    private static void RequireUnchanged(ParseResult parsed)
    {
        var report = parsed.Ask(ServerRequest.Read("verify").With("fresh", "true"), "verdict") ?? Verify(parsed);
        if (report.Optional("damage") is not { } damage)
        {
            return;
        }

        // With these, the records are still what was signed.
        if (damage.Word<DamageKind>("kind") is DamageKind.Break or DamageKind.Unwitnessed or DamageKind.Index)
        {
            return;
        }

        var place = damage.Optional("seq") is { } seq ? $"seq {seq}: " : "";
        throw new AuditException(
            ErrorCodes.LogDamaged, $"the log is not what was signed ({place}{damage.Text("message")}); run `sealbook verify`");
    }

    private static JsonElement Verify(ParseResult parsed)
    {
        using var site = parsed.SiteForReading();
        using var progress = ProgressBar.OnTerminal("Verifying");
        var report = new LogAudit(site, new VerifyOptions { Progress = progress }).Run(CancellationToken.None);
        return JsonText.Parse(Encoding.UTF8.GetBytes(report.ToJson()));
    }
}
