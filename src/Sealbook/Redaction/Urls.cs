namespace Sealbook.Redaction;

/// <summary>Finds the secrets that a URL or a database address holds outside its query: its login, and webhook paths.</summary>
internal static class Urls
{
    private const int LongestLogin = 128;

    public static void Find(ReadOnlySpan<char> text, ref Findings findings)
    {
        if (text.Contains('@'))
        {
            FindLogins(text, ref findings);
        }

        if (text.IndexOf("hook") >= 0)
        {
            FindWebhooks(text, "hooks.slack.com/services/", ref findings);
            FindWebhooks(text, "discord.com/api/webhooks/", ref findings);
            FindWebhooks(text, "hooks.zapier.com/hooks/catch/", ref findings);
            FindWebhooks(text, "webhook.office.com/webhookb2/", ref findings);
        }
    }

    /// <summary>Whether the user of a login is the secret, as with APIs that want no password or a fixed one.</summary>
    public static bool IsToken(ReadOnlySpan<char> user, ReadOnlySpan<char> password)
    {
        if (password.IsEmpty)
        {
            return Looks.Random(user) || (user.Length >= 16 && Looks.LikePassword(user) && !user.ContainsAny('@', '.'));
        }

        // Beside a real password, a random user is an account's id.
        var isFixed = password.Length <= 16 && password.All(static c => char.IsAsciiLetter(c) || c is '-' or '_');
        return isFixed && !Looks.Random(password) && Looks.Random(user);
    }

    private static void FindLogins(ReadOnlySpan<char> text, ref Findings findings)
    {
        for (var at = text.Find("://", 0); at >= 0; at = text.Find("://", at + 3))
        {
            FindUserInfo(text, at + 3, ref findings);
        }

        // Go's MySQL driver: user:password@tcp(host)/database
        foreach (var network in (ReadOnlySpan<string>)["@tcp(", "@unix(", "@cloudsql("])
        {
            for (var at = text.Find(network, 0); at >= 0; at = text.Find(network, at + 1))
            {
                var near = text[Math.Max(0, at - LongestLogin)..at];
                var login = near[near.SkipBack(near.Length, IsInUrl)..];
                login = login[(login.IndexOf("://") is >= 0 and var scheme ? scheme + 3 : 0)..];
                HideAfter(':', text, at - login.Length, at, ref findings);
            }
        }

        for (var at = text.Find("@", 0); at >= 0; at = text.Find("@", at + 1))
        {
            FindBareLogin(text, at, ref findings);
        }

        const string Oracle = "jdbc:oracle:";
        for (var at = text.Find(Oracle, 0); at >= 0; at = text.Find(Oracle, at + 1))
        {
            var near = text.Window(at, LongestLogin);
            HideAfter('/', text, at, at + Math.Max(0, near[..near.Skip(0, IsInUrl)].IndexOf('@')), ref findings);
        }
    }

    /// <summary><c>user:password@host</c> with no scheme. Mail addresses and images with a digest look much the same.</summary>
    private static void FindBareLogin(ReadOnlySpan<char> text, int sign, ref Findings findings)
    {
        var start = text.SkipBack(sign, Chars.IsBase64Url);
        var isOtherAddress = text[..start].EndsWith("mailto:") || text[sign..].StartsWith("@sha");
        if (text.At(start - 1) == ':' && !isOtherAddress && Looks.LikeKey(text[start..sign]))
        {
            findings.Add(start, sign);
        }
    }

    private static void FindUserInfo(ReadOnlySpan<char> text, int start, ref Findings findings)
    {
        var authority = text[start..text.Skip(start, static c => c != '/' && IsInUrl(c))];
        var colon = authority.IndexOf(':');
        var sign = authority.LastIndexOf('@');
        if (colon >= 0 && IsPort(authority[(colon + 1)..]))
        {
            colon = -1;
            sign = authority[..authority.IndexOf(':')].LastIndexOf('@');
        }
        else if (colon >= 0 && sign < 0 && authority[0] != '[')
        {
            // People paste base64 passwords without escaping the slashes.
            var longer = text.Window(start, LongestLogin);
            sign = longer[..longer.Skip(0, IsInUrl)].IndexOf('@');
        }

        if (sign < 0)
        {
            return;
        }

        var login = text.Slice(start, sign);
        var user = colon >= 0 && colon < sign ? login[..colon] : login;
        var password = login[Math.Min(user.Length + 1, sign)..];
        var hasAccounts = text[..start].EndsWith("ssh://") || text[..start].EndsWith("sftp://");
        var isBusToken = text[..start].EndsWith("nats://") && user.Length == sign && !ValueReader.IsReference(user);
        if (isBusToken || (!hasAccounts && IsToken(user, password)))
        {
            findings.Add(start, start + user.Length);
        }

        HideAfter(':', text, start, start + sign, ref findings);
    }

    private static bool IsPort(ReadOnlySpan<char> afterColon) =>
        afterColon.Skip(0, char.IsAsciiDigit) is > 0 and var end
        && afterColon.At(end) is '\0' or '?' or '#' or ',' or ';' or '&' or '|';

    private static void HideAfter(char separator, ReadOnlySpan<char> text, int start, int end, ref Findings findings)
    {
        var at = text[start..end].IndexOf(separator);
        var password = text[(start + at + 1)..end];
        if (at >= 0 && !ValueReader.IsReference(password) && password.IndexOf("$(") < 0)
        {
            findings.Add(start + at + 1, end);
        }
    }

    private static void FindWebhooks(ReadOnlySpan<char> text, string prefix, ref Findings findings)
    {
        for (var at = text.Find(prefix, 0); at >= 0; at = text.Find(prefix, at))
        {
            var start = at + prefix.Length;
            at = text.Skip(start, static c => c is '/' or '@' || Chars.IsBase64Url(c));
            findings.Add(start, at);
        }
    }

    private static bool IsInUrl(char c) => c > ' ' && c is not ('"' or '\'' or '`' or '\\');
}
