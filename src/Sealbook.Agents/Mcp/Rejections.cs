namespace Sealbook.Agents.Mcp;

/// <summary>Deals with a line that is not forwarded: it is recorded, and whoever would wait because of it is told.</summary>
internal sealed class Rejections(StateLock state, Attribution attribution, Action<string> warn)
{
    private const string LineRefused = "mcp.line.refused";

    public void Reject(Peer from, List<Envelope> envelopes, AuditException why, bool isBatch)
    {
        var cause = new Cause($"a line from the {from.Name} was not forwarded: {why.Message}", why.Code);
        warn(cause.Reason);
        state.ChangeUnlessClosed(() =>
        {
            if (envelopes.Count > 0)
            {
                RejectMessages(from, envelopes, cause, isBatch);
            }
            else if (from.IsClient)
            {
                // A server that prints a banner has asked nothing, and is not answered.
                from.Output.Send(cause.Error(id: null, Lines.InvalidRequest));
            }
        });
    }

    private static byte[]? ErrorForSender(Peer from, Envelope envelope, Cause cause)
    {
        if (envelope.Id is null)
        {
            var mayBeRequest = from.IsClient && !envelope.HasMethod;
            return mayBeRequest ? cause.Error(id: null, Lines.InvalidRequest) : null;
        }

        // Under an id that is in use, the error would pass for the other request's answer.
        var isIdInUse = from.FindOpen(envelope.Id) is not null;
        return cause.Error(isIdInUse ? null : envelope.Id, Lines.InvalidRequest);
    }

    private void RejectMessages(Peer from, List<Envelope> envelopes, Cause cause, bool isBatch)
    {
        var errors = new List<byte[]>();
        foreach (var envelope in envelopes)
        {
            if (envelope.IsResponse)
            {
                FailCall(from.Other.FindOpen(envelope.Id), cause);
            }
            else if (ErrorForSender(from, envelope, cause) is { } error)
            {
                errors.Add(error);
            }
        }

        if (isBatch && errors.Count > 0)
        {
            errors = [Lines.Batch(errors)];
        }

        errors.ForEach(from.Output.Send);
        state.ThenRecord(attribution.Event(LineRefused, Outcome.Of(AuditResult.Denied, cause.Reason)));
    }

    /// <summary>Ends a call whose answer was on the line.</summary>
    private void FailCall(Exchange? call, Cause cause)
    {
        if (call is not { Hold: null })
        {
            return;
        }

        call.Caller.Close(call);
        state.Settle(call, Outcome.Unknown(cause.Reason));
        call.Caller.Output.Send(cause.Error(call.Id, Lines.InternalError));
    }

    private sealed record Cause(string Reason, string Code)
    {
        public byte[] Error(RequestId? id, int number) => Lines.Error(id, number, $"Sealbook: {Reason}", Code);
    }
}
