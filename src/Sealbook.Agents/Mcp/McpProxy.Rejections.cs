using Sealbook.Format;
using Sealbook.Storage;

namespace Sealbook.Agents.Mcp;

// Lines that cannot be classified.
internal sealed partial class McpProxy
{
    private const string LineRefused = "mcp.line.refused";

    private void RejectOverlong(Peer from, LineReader lines)
    {
        var remnants = Remnant.Of(lines.Current);
        while (IsCut(lines) && from.ReadLine(lines))
        {
            // Its other pieces are dropped as they come.
        }

        if (remnants is [{ Id: null } only])
        {
            only.Id = Remnant.IdAtEnd(lines.Current);
        }

        var why = new AuditException(ErrorCodes.InputTooLarge, $"it is {RecordLine.MaxLength >> 20} MiB or longer");
        Reject(from, remnants, why, isBatch: false);
    }

    private void Reject(Peer from, List<Remnant> remnants, AuditException why, bool isBatch)
    {
        var reason = $"a line from the {from.Name} was not forwarded: {why.Message}";
        warn(reason);
        ChangeAsync(() =>
        {
            if (_isClosed)
            {
                return null;
            }

            // A server that prints a banner has asked nothing, and is not answered.
            var asked = remnants.Count == 0 && from == client ? [new Remnant()] : remnants;
            var errors = asked.Select(remnant => AnswerTo(from, remnant, reason, why.Code)).OfType<byte[]>().ToList();
            (isBatch && remnants.Count > 0 && errors.Count > 0 ? [Lines.Batch(errors)] : errors).ForEach(from.Output.Send);
            return remnants.Count == 0 ? null : Recording(LineRefused, Outcome.Of(AuditResult.Denied, reason));
        }).GetAwaiter().GetResult();
    }

    /// <summary>The error for its sender, if it was a request. If it was an answer, whoever waits for it is told.</summary>
    private byte[]? AnswerTo(Peer from, Remnant remnant, string reason, string code)
    {
        var (id, text) = (remnant.Id, $"Sealbook: {reason}");
        if (remnant is { HasAnswer: true, HasMethod: false })
        {
            if (id is not null && Other(from).Open.GetValueOrDefault(id.Key) is { Hold: null } call)
            {
                call.Caller.Close(call);
                Settle(call, Outcome.Unknown(reason));
                call.Caller.Output.Send(Lines.Error(call.Id, Lines.InternalError, text, code));
            }

            return null;
        }

        // Under an id that is in use, the error would pass for the other request's answer.
        return id is null && (remnant.HasMethod || from == server)
            ? null
            : Lines.Error(id is null || from.Open.ContainsKey(id.Key) ? null : id, Lines.InvalidRequest, text, code);
    }
}
