namespace Sealbook.Platform;

/// <summary>The account's home, and Sealbook's folders in it (the XDG base directories).</summary>
internal static class HomeFolder
{
    private const string Variables = "XDG_CONFIG_HOME, XDG_STATE_HOME and XDG_DATA_HOME";

    private static string? Known => Environment.GetEnvironmentVariable("HOME") is { Length: > 0 } set ? set : Accounts.OwnHome;

    // Without a home, a command that only reads, or that is given its folders, must still work.
    private static string Assumed => Known ?? "/";

    /// <summary>Sealbook's folder in the one that a variable names, or else in one under the home.</summary>
    public static string Own(string variable, string underHome)
    {
        // The specification says to ignore a relative path, which would make the answer depend on the working folder.
        var named = Expand(Environment.GetEnvironmentVariable(variable) ?? "");
        if (Path.IsPathRooted(named))
        {
            return Path.Combine(named, "sealbook");
        }

        return Path.IsPathRooted(Assumed)
            ? Path.Combine(Assumed, underHome, "sealbook")
            : throw AuditException.Invalid($"there is no home folder; set HOME to a full path, or set {Variables}");
    }

    /// <summary>
    /// Expands a leading <c>~</c> or <c>~account</c>, as a shell would have if the path had passed through one.
    /// </summary>
    public static string Expand(string path)
    {
        if (!path.StartsWith('~'))
        {
            return path;
        }

        var account = path[1..].Split('/', 2)[0];
        var rest = path[(1 + account.Length)..];
        if (account.Length > 0)
        {
            return Accounts.HomeOf(account) is { } theirs ? Path.Join(theirs, rest) : path;
        }

        return Known is { } own && Path.IsPathRooted(own)
            ? Path.Join(own, rest)
            : throw AuditException.Invalid($"there is no home folder for {path}; set HOME to a full path");
    }

    /// <summary>What to add to a failure at this path if its cause is a home that cannot be used. Otherwise empty.</summary>
    public static string AdviceFor(string path)
    {
        var home = Assumed.TrimEnd('/') + "/";
        var leadsToHome = home.StartsWith(path.TrimEnd('/') + "/", StringComparison.Ordinal);
        var isDefaultPlace = path.StartsWith(home + ".", StringComparison.Ordinal);
        return (leadsToHome || isDefaultPlace) && Libc.Access(home, Libc.ReadWriteAndEnter) != 0
            ? $"; set HOME to a folder that this account can write to, or set {Variables}"
            : "";
    }
}
