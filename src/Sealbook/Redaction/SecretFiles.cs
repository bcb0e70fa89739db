namespace Sealbook.Redaction;

/// <summary>Files that hold one secret and nothing else, such as <c>/run/secrets/db</c> or <c>.vault_pass</c>.</summary>
internal static class SecretFiles
{
    public static bool HoldsOneSecret(ReadOnlySpan<char> path, NameRules names)
    {
        var folderEnd = path.LastIndexOfAny('/', '\\') + 1;
        var name = path[folderEnd..].TrimStart('.');
        if (name.EndsWith(".key") || name.EndsWith(".secret") || name.EndsWith(".token") || name.EndsWith(".pass"))
        {
            return true;
        }

        name = name.EndsWith(".txt") ? name[..^4] : name;
        if (name.IsEmpty || name.Contains('.') || name is "passwd" or "prompt" or "seed")
        {
            return false;
        }

        return path[..folderEnd].EndsWith("secrets/") || names.Judge(name) >= Secrecy.Token;
    }

    /// <summary>Text with more structure is left to the other rules, which keep its names.</summary>
    public static bool IsOneValue(ReadOnlySpan<char> content) => !content.TrimEnd().TrimEnd('=').ContainsAny(" \n=:");
}
