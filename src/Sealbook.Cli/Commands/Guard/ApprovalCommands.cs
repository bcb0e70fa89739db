using System.CommandLine;
using Sealbook.Events;
using Sealbook.Guard;
using static Sealbook.Cli.Commands.GuardCommands;

namespace Sealbook.Cli.Commands;

/// <summary><c>approvals</c>, <c>approve</c>, <c>deny</c> and <c>grants</c>.</summary>
internal static class ApprovalCommands
{
    public static Command Approvals() => new Command("approvals", "List the operations that wait for a confirmation")
        .Lists("approvals", "Nothing waits for a confirmation.", GuardView.Approval);

    public static Command Approve()
    {
        var scopes = EnumText.TableOf<ApprovalScope>();
        var id = OperationId();
        var flag = Flag("--scope", "How far it reaches [default: once]", string.Join('|', scopes.Words));
        return new Command("approve", "Let a waiting operation run") { id, flag }.Operates((parsed, guard, by) =>
        {
            var scope = (ApprovalScope?)scopes.Find(parsed.GetValue(flag) ?? "once")
                ?? throw AuditException.Invalid($"--scope must be {scopes.Choices}");
            var grant = guard.ApproveAsync(parsed.GetRequiredValue(id), by, scope).Await();
            var given = grant?.Scope ?? ApprovalScope.Once;
            return new Done(
                Approved(scope, grant),
                json => json.Add("approved", true).Add("scope", given.Word()).Add("tokenId", grant?.Id));
        });
    }

    public static Command Deny()
    {
        var id = OperationId();
        var reason = Reason();
        return new Command("deny", "Refuse a waiting operation") { id, reason }.Operates((parsed, guard, by) =>
        {
            guard.DenyAsync(parsed.GetRequiredValue(id), by, parsed.GetValue(reason)).Await();
            return new Done("Denied.", json => json.Add("approved", false));
        });
    }

    public static Command Grants()
    {
        var id = new Argument<string>("id") { Description = "The id that grants printed, or the start of it" };
        var reason = Reason();
        var revoke = new Command("revoke", "End a grant") { id, reason }.Operates((parsed, guard, by) =>
        {
            guard.RevokeGrantAsync(parsed.GetRequiredValue(id), by, parsed.GetValue(reason)).Await();
            return new Done("Revoked.", json => json.Add("revoked", true));
        });
        return new Command("grants", "List the approvals that cover later calls, or revoke one") { revoke }
            .Lists("grants", "There are no grants.", GuardView.Grant);
    }

    private static string Approved(ApprovalScope asked, Grant? grant)
    {
        if (grant is not null)
        {
            var expiry = grant.ExpiresAt is { } end ? $"{GuardView.Time(end)} or " : "";
            return $"Approved, with later calls of {grant.Tool} until {expiry}`sealbook grants revoke {grant.Id}`.";
        }

        return asked == ApprovalScope.Once
            ? "Approved."
            : "Approved once only: `sealbook approvals` shows which scopes an operation can have.";
    }

    private static Argument<string> OperationId() =>
        new("id") { Description = "The id that approvals printed, or the start of it" };
}
