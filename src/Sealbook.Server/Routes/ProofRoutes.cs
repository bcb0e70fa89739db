using Sealbook.Json;
using Sealbook.Proofs;
using Sealbook.Server.Http;

namespace Sealbook.Server.Routes;

/// <summary>Verification, checkpoints and proofs.</summary>
internal static class ProofRoutes
{
    private static readonly QueryParameter Witnessed = new("witnessed", "boolean", "As of the latest cosigned checkpoint");

    public static Route[] All { get; } =
    [
        ReadRoutes.Get("verify", "Check the whole log", "Verification", VerifyAsync) with
        {
            Query = [new("fresh", "boolean", "Do not reuse a report of the last minute")],
        },
        Proof("checkpoint", "Give the latest signed checkpoint", "Checkpoint", (_, prover, json) => prover.WriteCheckpoint(json)),
        Proof("proofs/{seq}", "Prove that a record is in the log", "Proof", (call, prover, json) =>
            prover.WriteProof(call.Number("seq")!.Value, json)),
        Proof("consistency", "Prove that the log extends its past", "Proof", (call, prover, json) =>
        {
            var old = call.Number("old", least: 1) ?? throw AuditException.Invalid("parameter \"old\" is required");
            return json.Add("old", old).Add("size", prover.Size).Add("proof", prover.ProveConsistency(old));
        }) with
        {
            Query = [new("old", "integer", "The size of an earlier checkpoint"), Witnessed],
        },
    ];

    private static async Task VerifyAsync(ApiCall call)
    {
        var (report, at) = await call.Log.VerifyAsync(call.Server.Workers, call.Flag("fresh"), call.Server.Stopping);
        await call.AnswerAsync(json => json.AddMembers(Payload.Parse(report.ToJson()).ToElement(), []).Add("checkedAt", at));
    }

    private static Route Proof(string path, string summary, string answer, Func<ApiCall, LogProver, JsonBuffer, JsonBuffer> write)
    {
        var route = ReadRoutes.Get(path, summary, answer, call => call.AnswerWithAsync(() => Prove(call)));
        return route with { Query = [Witnessed] };

        string Prove(ApiCall call)
        {
            var witnessed = call.Flag(Witnessed.Name);
            using var prover = LogProver.Open(call.Log.NewSite(onlyReads: true), witnessed);
            return Payload.Of(json => write(call, prover, json)).ToString();
        }
    }
}
