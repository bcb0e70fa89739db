namespace Sealbook.Redaction;

/// <summary>Finds the secrets that a URL holds outside its query: a password before the host, and webhook paths.</summary>
internal static class Urls
{
    public static void Find(ReadOnlySpan<char> text, ref Findings findings)
    {
        if (!text.Contains('/'))
        {
            return;
        }

        for (var at = text.Find("://", 0); at >= 0; at = text.Find("://", at + 3))
        {
            FindUserInfo(text, at + 3, ref findings);
        }

        FindWebhooks(text, "hooks.slack.com/services/", ref findings);
        FindWebhooks(text, "discord.com/api/webhooks/", ref findings);
    }

    private static void FindUserInfo(ReadOnlySpan<char> text, int start, ref Findings findings)
    {
        var authority = text[start..text.Skip(start, static c => c != '/' && IsInUrl(c))];
        var colon = authority.IndexOf(':');
        var sign = authority.LastIndexOf('@');
        var isPort = colon >= 0 && authority.Skip(colon + 1, char.IsAsciiDigit) is var portEnd && portEnd > colon + 1
            && authority.At(portEnd) is '\0' or '?' or '#' or ',' or ';' or '&' or '|';
        if (colon >= 0 && sign < 0 && !isPort && authority[0] != '[')
        {
            // People paste base64 passwords without escaping the slashes.
            var longer = text.Window(start, 128);
            sign = longer[..longer.Skip(0, IsInUrl)].IndexOf('@');
        }

        if (colon >= 0 && colon < sign && !isPort)
        {
            var password = text[(start + colon + 1)..(start + sign)];
            if (!ValueReader.IsReference(password) && password.IndexOf("$(") < 0)
            {
                findings.Add(start + colon + 1, start + sign);
            }
        }
        else if (colon < 0 && sign >= 20 && authority[..sign].HasDigit() && authority[..sign].All(char.IsAsciiLetterOrDigit))
        {
            findings.Add(start, start + sign);
        }
    }

    private static void FindWebhooks(ReadOnlySpan<char> text, string prefix, ref Findings findings)
    {
        for (var at = text.Find(prefix, 0); at >= 0; at = text.Find(prefix, at))
        {
            var start = at + prefix.Length;
            findings.Add(start, at = text.Skip(start, static c => c == '/' || Chars.IsBase64Url(c)));
        }
    }

    private static bool IsInUrl(char c) => c > ' ' && c is not ('"' or '\'' or '`' or '\\');
}
