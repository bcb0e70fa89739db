using Sealbook.Checking;
using Sealbook.Drafting;
using Sealbook.Events;
using Sealbook.Verification;

namespace Sealbook.Writing;

/// <summary>Puts on the record that an operator knows of the loss after which a log was started. Only its key can.</summary>
internal static class BreakAcknowledgement
{
    /// <summary>The break to acknowledge. It must not pass for an answer to anything else that is wrong.</summary>
    /// <exception cref="AuditException">There is none, or the log has other damage.</exception>
    public static LogBreak RequireOpen(LogSite site)
    {
        var report = new LogAudit(site, new VerifyOptions { AcceptBreak = true, Quorum = 0 }).Run(CancellationToken.None);
        if (report.Damage is { } damage)
        {
            throw new AuditException(
                ErrorCodes.LogDamaged,
                $"only a break that a repair has recorded can be acknowledged, and this log is damaged: {damage}. "
                + site.Store.Advice.WhenDamaged);
        }

        return report.Break switch
        {
            null => throw AuditException.Invalid("the log has no break, so there is nothing to acknowledge"),
            { Acknowledged: { } earlier } => throw AuditException.Invalid($"that is done: {earlier}"),
            var open => open,
        };
    }

    /// <summary>Returns the record's <c>seq</c>.</summary>
    public static long Record(LogWriter writer, Drafter drafter, LogBreak open, string by, string reason)
    {
        if (string.IsNullOrWhiteSpace(reason) || string.IsNullOrWhiteSpace(by))
        {
            throw AuditException.Invalid("an acknowledgement needs a name and a reason, which stay in the log for ever");
        }

        var item = new AuditEvent { User = by, Reason = reason };
        var draft = drafter.Own(EventTypes.Acknowledged, item, AuditResult.Success, json => json.Add("repair", open.Repair.Seq));
        var seq = 0L;
        writer.Write(commit => seq = commit.Add(draft));
        return seq;
    }
}
