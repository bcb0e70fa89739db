using Sealbook.Guard;

namespace Sealbook.Agents.Hooks;

/// <summary>
/// Input that a hook could not take for any event. None of it is stored, since nothing says where its secrets are.
/// </summary>
/// <param name="Host">The host whose settings hold the hook.</param>
/// <param name="Cause">What is wrong with it, in words that do not quote it.</param>
/// <param name="Bytes">How much of it was read.</param>
/// <param name="IsDenied">Whether the host was told to block the call. Otherwise it is a report that was lost.</param>
internal sealed record RefusedInput(HookHost Host, AuditException Cause, long Bytes, bool IsDenied)
{
    private const string Type = "hook.input.refused";

    public static bool IsCause(AuditException error) => error.Code is ErrorCodes.InputInvalid or ErrorCodes.InputTooLarge;

    /// <param name="log">The log.</param>
    /// <param name="given">The members that the hook's flags set.</param>
    /// <param name="session">The session, if the input could be read that far.</param>
    public Task RecordAsync(AuditWriter log, AuditEvent given, string? session)
    {
        var item = new AuditEvent
        {
            Type = Type,
            Result = IsDenied ? AuditResult.Denied : AuditResult.Error,
            Reason = Cause.Message,
            User = given.User,
            Agent = given.Agent ?? Host.Name,
            Session = session,
            Details = Payload.Of(json => json.Add("host", Host.Name).Add("code", Cause.Code).Add("inputBytes", Bytes)),
        };

        // Nothing can show that two of them are one, so none is dropped as an echo.
        return log.Port.NoteAsync(
            new HookKey(session ?? "", Agent: null, Call: null, $"{Type} {Guid.NewGuid()}", Host.Name), item);
    }
}
