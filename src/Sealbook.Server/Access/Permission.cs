using Sealbook.Events;
using Sealbook.Settings;

namespace Sealbook.Server.Access;

/// <summary>What a route asks of a token.</summary>
internal enum Permission
{
    /// <summary>No token.</summary>
    None,

    /// <summary>Any token.</summary>
    Token,

    /// <summary>A link's code, or a bearer token that may read.</summary>
    SignIn,
    Write,
    Read,
    Approve,
    Administer,
}

internal static class Permissions
{
    public static IEnumerable<Permission> Granted(this Role role) =>
        Enum.GetValues<Permission>().Where(permission => permission >= Permission.Write && role.Has(permission));

    public static bool Has(this Role role, Permission permission) => permission switch
    {
        Permission.None or Permission.Token => true,
        Permission.Write => role is Role.Writer or Role.Admin,
        Permission.Read or Permission.SignIn => role is Role.Reader or Role.Approver or Role.Admin,
        Permission.Approve => role is Role.Approver or Role.Admin,
        _ => role is Role.Admin,
    };

    public static string Allows(this Permission permission) =>
        permission == Permission.Approve ? "approve, stop or resume" : permission.Word().Replace('-', ' ');

    public static bool Reaches(this Credential credential, string log) =>
        credential.Log is { } only ? only == log : log != LogNames.Security || credential.Role == Role.Admin;
}
