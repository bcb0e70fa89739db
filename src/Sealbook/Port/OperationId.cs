namespace Sealbook.Port;

internal static class OperationId
{
    /// <exception cref="AuditException">It is not a whole id.</exception>
    public static string Canonical(string id)
    {
        var upper = id.Trim().ToUpperInvariant();
        if (upper.Length != 26 || !upper.All(char.IsAsciiLetterOrDigit))
        {
            throw AuditException.Invalid("give the operation's whole id: the 26 characters that `begin` or `approvals` printed");
        }

        return upper;
    }
}
