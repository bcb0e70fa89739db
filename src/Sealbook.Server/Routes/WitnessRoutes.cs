using System.Text;
using Sealbook.Events;
using Sealbook.Server.Access;
using Sealbook.Server.Http;
using Sealbook.Server.Witnessing;
using Sealbook.Witnessing;

namespace Sealbook.Server.Routes;

/// <summary>The server as a witness for other logs. A log's signature on its checkpoint takes the place of a token.</summary>
internal static class WitnessRoutes
{
    // Strangers may ask, so they wait here and never hold up the workers that serve tokens.
    private static readonly SemaphoreSlim Turn = new(1);

    public static Route[] All { get; } =
    [
        new("POST", $"/witness/{WitnessRequest.Route}", Permission.None, "Cosign a checkpoint (C2SP tlog-witness)", AddAsync)
        {
            Body = "text/plain", Answer = "text/plain",
        },
    ];

    private static async Task AddAsync(ApiCall call)
    {
        var cosigner = call.Server.Options.Cosigner
            ?? throw new AuditException(ErrorCodes.RouteNotFound, "this server is no witness; start it with --witness");
        var reply = await AskAsync(call, cosigner, await ReadBodyAsync(call));
        WitnessMetrics.Count(reply);
        if (reply.Contradiction is { } cause)
        {
            var violation = new SecurityViolation("witness-conflict", cause, Risk.Critical) { Ip = call.Address };
            await call.Server.Events.NoteAsync(violation, via: null);
        }

        var type = reply.Status == WitnessReply.OtherSize ? WitnessRequest.SizeMediaType : "text/plain; charset=utf-8";
        await call.SendAsync(Encoding.UTF8.GetBytes(reply.Body), type, reply.Status);
    }

    private static async Task<string> ReadBodyAsync(ApiCall call)
    {
        var read = await call.Request.BodyReader.ReadAtLeastAsync(WitnessRequest.MaxBytes + 1, call.Aborted);
        var body = read.Buffer.Length <= WitnessRequest.MaxBytes ? Encoding.UTF8.GetString(read.Buffer) : null;
        call.Request.BodyReader.AdvanceTo(read.Buffer.End);
        return body ?? throw new AuditException(
            ErrorCodes.InputTooLarge, $"a request to a witness may be at most {WitnessRequest.MaxBytes:N0} bytes");
    }

    private static async Task<WitnessReply> AskAsync(ApiCall call, Cosigner cosigner, string body)
    {
        await Turn.WaitAsync(call.Aborted);
        try
        {
            return cosigner.Answer(body, call.Request.Headers[WitnessRequest.SignersHeader]);
        }
        catch (IOException error)
        {
            call.Server.SecurityLog.Warn($"a checkpoint was not cosigned: {error.Message}");
            return new WitnessReply(StatusCodes.Status503ServiceUnavailable, "this witness cannot keep checkpoints now\n");
        }
        finally
        {
            Turn.Release();
        }
    }
}
