using Sealbook.Events;
using Sealbook.Platform;

namespace Sealbook.Cli;

/// <summary>The account that runs the program, which is who acts unless a flag says otherwise.</summary>
internal static class Account
{
    /// <summary>The name under which it changes the guard or the tokens.</summary>
    public static string Operator => Name ?? "operator";

    // A container may run under an id that has no name.
    private static string? Name => Accounts.OwnName;

    public static AuditEvent WithDefaultUser(this AuditEvent item) => item.With(Member.User, item.User ?? Name);
}
