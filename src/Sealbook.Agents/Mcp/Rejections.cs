namespace Sealbook.Agents.Mcp;

/// <summary>Deals with a line that is not forwarded: it is recorded, and whoever would wait because of it is told.</summary>
internal sealed class Rejections(StateLock state, Attribution attribution, Action<string> warn)
{
    private const string LineRefused = "mcp.line.refused";

    // A log line that quotes an answer comes just before the answer itself.
    private static readonly TimeSpan QuoteGrace = TimeSpan.FromSeconds(2);

    public void Reject(Peer from, List<Envelope> envelopes, AuditException why, bool isBatch)
    {
        var cause = new Cause($"a line from the {from.Name} was not forwarded: {why.Message}", why.Code);
        warn(cause.Reason);
        state.ChangeUnlessClosed(() =>
        {
            if (from.IsClient)
            {
                RejectFromClient(from, envelopes, cause, isBatch);
            }
            else
            {
                RejectFromServer(from, envelopes, cause, isBatch);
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

    private void RejectFromClient(Peer client, List<Envelope> envelopes, Cause cause, bool isBatch)
    {
        if (envelopes.Count == 0)
        {
            client.Output.Send(cause.Error(id: null, Lines.InvalidRequest));
            return;
        }

        AnswerAll(client, envelopes, cause, isBatch);
        Record(cause);
    }

    /// <summary>A server that prints a banner or logs has asked nothing and answered nothing.</summary>
    private void RejectFromServer(Peer server, List<Envelope> envelopes, Cause cause, bool isBatch)
    {
        var messages = envelopes.FindAll(envelope => !envelope.IsLogEntry);
        AnswerAll(server, messages.FindAll(message => !message.FollowsText), cause, isBatch);
        foreach (var quoted in messages.Where(message => message is { FollowsText: true, IsResponse: true }))
        {
            if (server.Other.FindAnswered(quoted.Id) is { } call)
            {
                _ = FailUnlessAnsweredAsync(call, cause);
            }
        }

        if (envelopes.Exists(envelope => !envelope.FollowsText))
        {
            Record(cause);
        }
    }

    private async Task FailUnlessAnsweredAsync(Exchange call, Cause cause)
    {
        await Task.Delay(QuoteGrace).ConfigureAwait(false);
        await state.ChangeAsync(() =>
        {
            var isWaiting = call.Caller.FindOpen(call.Id) == call && call.Hold is null;
            if (isWaiting && !state.IsClosed)
            {
                FailCall(call, cause);
                Record(cause);
            }
        }).ConfigureAwait(false);
    }

    private void Record(Cause cause) =>
        state.ThenRecord(attribution.Event(LineRefused, Outcome.Of(AuditResult.Denied, cause.Reason)));

    private void AnswerAll(Peer from, List<Envelope> envelopes, Cause cause, bool isBatch)
    {
        var errors = new List<byte[]>();
        foreach (var envelope in envelopes)
        {
            if (envelope.IsResponse)
            {
                FailCall(from.Other.FindAnswered(envelope.Id), cause);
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
    }

    /// <summary>Ends a call whose answer was on the line.</summary>
    private void FailCall(Exchange? call, Cause cause)
    {
        if (call is not { Hold: null })
        {
            return;
        }

        call.IsAnswered = true;
        call.Caller.Abandon(call);
        state.Settle(call, Outcome.Unknown(cause.Reason));
        state.ThenSend(call.Caller, cause.Error(call.Id, Lines.InternalError));
    }

    private sealed record Cause(string Reason, string Code)
    {
        public byte[] Error(RequestId? id, int number) => Lines.Error(id, number, $"Sealbook: {Reason}", Code);
    }
}
