using System.Runtime.CompilerServices;

namespace Sealbook.Redaction;

/// <summary>Finds vendors' tokens by their prefixes. A failed try reads a bounded stretch, and a match is read once.</summary>
internal static class TokenShapes
{
    public const int Shortest = 15;

    public static void Find(ReadOnlySpan<char> text, ref Findings findings)
    {
        var noJwtBefore = 0;
        for (var at = 0; at <= text.Length - Shortest; at++)
        {
            if (!MayStart(text[at], text[at + 1]))
            {
                continue;
            }

            var start = at;
            var end = text[at] switch
            {
                'e' when text[at + 1] == 'y' && at >= noJwtBefore => Jwt(text, at, ref noJwtBefore),
                ':' when text[at + 1] == 'A' => Telegram(text, ref start),
                'Q' when text[at + 1] == '~' => Entra(text, ref start),
                'A' when AwsKeyId(text, at) => AwsPair(text, at, ref findings),
                _ => Prefixed(text, at),
            };
            if (end > 0)
            {
                findings.Add(start, end);
                at = end - 1;
            }
        }
    }

    /// <summary>A quick test that most places in a text fail. It lists the first two letters of every shape.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static bool MayStart(char first, char second) => first switch
    {
        'A' or 'S' or 'Q' or ':' or 'x' or 'y' => true,
        'b' => second == 'e',
        'd' => second is 'a' or 'c' or 'o',
        'g' => second is 'h' or 'i' or 'l' or 's',
        'h' => second is 'f' or 'v',
        'p' => second is 'p' or 'y',
        'v' => second == 'c',
        'w' => second == 'h',
        's' or 'r' => second is 'k' or 'b' or 'h',
        'e' => second == 'y',
        'l' => second == 'i',
        'n' or 'o' => second is 'p' or 't',
        _ => false,
    };

    private static int Prefixed(ReadOnlySpan<char> text, int at)
    {
        var (prefix, least, body) = Shape(text[at..]);
        var start = at + prefix;
        if (prefix == 0 || text.Length - start < least || !Fits(text, at, text.Window(start, Math.Max(least, 48)), least, body))
        {
            return 0;
        }

        // Lengths are minimums, and newer tokens have dots in them. A full stop after the token is not part of it.
        var end = text.Skip(start + least, body == Body.Base64 ? Chars.IsBase64 : IsDotted);
        end = text.SkipBack(end, static c => c == '.');
        return text.Window(end, 3) is ['=', '=', ..] ? end + 2 : Math.Max(end, start + least);
    }

    private static bool Fits(ReadOnlySpan<char> text, int at, ReadOnlySpan<char> sample, int least, Body body) => body switch
    {
        Body.Any => sample[..least].All(IsDotted),
        Body.Plain => sample[..least].All(char.IsAsciiLetterOrDigit),
        Body.Hex => sample[..least].All(char.IsAsciiHexDigit),
        Body.Base64 => sample[..least].All(Chars.IsBase64),
        Body.Word => sample[..least].All(IsDotted) && (text.StartsWord(at) || IsRandom(sample[..sample.Skip(0, IsDotted)])),
        _ => IsRandom(sample[..sample.Skip(0, Chars.IsBase64Url)], text.StartsWord(at) ? least : 40)
            || (text.StartsWord(at) && sample[..least].All(char.IsAsciiLetterOrDigit)),
    };

    /// <summary>Words joined by hyphens change case seldom; random characters do so all the time.</summary>
    private static bool IsRandom(ReadOnlySpan<char> body, int least = 0)
    {
        var changes = 0;
        for (var i = 1; i < body.Length; i++)
        {
            changes += char.IsAsciiLetterUpper(body[i]) && char.IsAsciiLetterOrDigit(body[i - 1]) ? 1 : 0;
        }

        return body.Length >= least && body.HasMixedCase() && changes * 7 >= body.Length;
    }

    private static (int Prefix, int Least, Body Body) Shape(ReadOnlySpan<char> text) => text switch
    {
        ['A', 'B', 'S', 'K', ..] => (4, 100, Body.Base64),
        ['A', 'I', 'z', 'a', ..] => (4, 35, Body.Any),
        ['A', 'Q', '.', 'A', 'b', ..] => (5, 40, Body.Any),
        ['A', 'G', ..] when text.StartsWith("AGE-SECRET-KEY-1") => (16, 20, Body.Any),
        ['S', 'G', '.', ..] => (3, 60, Body.Word),
        ['S', 'K', ..] => (2, 32, Body.Hex),
        ['b', 'e', 'd', ..] when text.StartsWith("bedrock-api-key-") => (16, 20, Body.Base64),
        ['d', 'a', 'p', 'i', ..] => (4, 32, Body.Hex),
        ['d', 'c', 'k', 'r', '_', 'p' or 'o', 'a', 't', '_', ..] => (9, 20, Body.Any),
        ['d', 'o', 'p' or 'o' or 'r', '_', 'v', '1', '_', ..] => (7, 32, Body.Hex),
        ['g', 'h', 'p' or 'o' or 'u' or 'r', '_', ..] => (4, 20, Body.Plain),
        ['g', 'h', 's', '_', ..] => (4, 20, text.Window(4, 20).All(char.IsAsciiLetterOrDigit) ? Body.Plain : Body.Word),
        ['g', 'i', 't', ..] when text.StartsWith("github_pat_") => (11, 30, Body.Any),
        ['g', 'l', 'p', 'a', 't', '-', ..] => (6, 20, Body.Any),
        ['g', 's', 'k', '_', ..] or ['n', 'p', 'm', '_', ..] or ['n', 't', 'n', '_', ..] => (4, 32, Body.Plain),
        ['s', 'b', 'p' or 'k', '_', ..] or ['v', 'c', 'p' or 'k', '_', ..] => (4, 32, Body.Plain),
        ['h', 'f', '_', ..] => (3, 30, Body.Plain),
        ['h', 'v', 's' or 'b', '.', ..] => (4, 24, Body.Word),
        ['l', 'i', 'n', '_', 'a', 'p', 'i', '_', ..] => (8, 32, Body.Plain),
        ['o', 'p', 's', '_', 'e', 'y', 'J', ..] => (7, 20, Body.Base64),
        ['p', 'p', 'l', 'x', '-', ..] => (5, 32, Body.Plain),
        ['p', 'y', 'p', 'i', '-', 'A', 'g', 'E', ..] => (8, 40, Body.Any),
        ['s', 'b', '_', ..] when text.StartsWith("sb_secret_") => (10, 20, Body.Any),
        ['s', 'h', 'p', 'a' or 's' or 'c' or 'p', 't' or 's' or 'a', '_', ..] => (6, 32, Body.Hex),
        ['s', 'k', '-', ..] when text.StartsWith("sk-or-v1-") => (9, 32, Body.Hex),
        ['s', 'k', '-', ..] when text.StartsWith("sk-ant-api") => (10, 10, Body.Any),
        ['s', 'k', '-', ..] when text[3..] is ['a', 'n', 't', '-', ..] or ['p', 'r', 'o', 'j', '-', ..]
            || text.StartsWith("sk-svcacct-") || text.StartsWith("sk-admin-") => (7, 10, Body.Word),
        ['s', 'k', '-', ..] => (3, 20, Body.Random),
        ['s' or 'r', 'k', '_', _, _, _, _, '_', ..] when text[3..7] is "live" or "test" or "prod" => (8, 10, Body.Word),
        ['w', 'h', 's', 'e', 'c', '_', ..] => (6, 24, Body.Base64),
        ['x', 'a', 'i', '-', ..] => (4, 40, Body.Random),
        ['x', 'o', 'x', 'b' or 'p' or 'e' or 'a' or 'r' or 's' or 'c', '-' or '.', ..] => (5, 10, Body.Any),
        ['x', 'a', 'p', 'p', '-', ..] => (5, 20, char.IsAsciiDigit(text[5]) ? Body.Any : Body.Random),
        ['y', 'a', '2', '9', '.', ..] => (5, 30, Body.Any),
        _ => default,
    };

    private static bool AwsKeyId(ReadOnlySpan<char> text, int at) =>
        text.Length - at >= 20 && text.Slice(at, 4) is "AKIA" or "ASIA" or "ABIA" or "ACCA"
        && text.Slice(at + 4, 16).All(IsCapitalOrDigit)
        && (text[at + 1] == 'K' || !IsCapitalOrDigit(text.At(at + 20)) || text.Slice(at + 4, 16).HasDigit());

    /// <summary>The secret half has no prefix, but it follows the id in a CSV row or a pair of arguments.</summary>
    private static int AwsPair(ReadOnlySpan<char> text, int at, ref Findings findings)
    {
        var end = text.Skip(at, IsCapitalOrDigit);
        var near = text.Window(end, 120);
        for (var start = 0; start < near.Length; start++)
        {
            var stop = near.Skip(start, static c => c != '=' && Chars.IsBase64(c));
            if (stop - start == 40 && near[start..stop].HasMixedCase())
            {
                findings.Add(end + start, end + stop);
            }

            start = stop;
        }

        return end;
    }

    private static int Jwt(ReadOnlySpan<char> text, int at, ref int noJwtBefore)
    {
        if (text[at + 2] is not ('J' or 'A' or 'I') && !text.StartsWord(at))
        {
            return 0;
        }

        var dot = noJwtBefore = text.Skip(at, static c => c == '=' || Chars.IsBase64Url(c));
        if (dot - at < 10)
        {
            return 0;
        }

        var hasJsonClaims = text[dot..].StartsWith(".ey");
        var hasEncryptedPart = text[at + 2] == 'J' && text.Window(dot, 24) is ['.', .. { Length: 23 } next] && next.All(IsDotted);
        return hasJsonClaims || hasEncryptedPart ? text.SkipBack(text.Skip(dot, IsDotted), static c => c == '.') : 0;
    }

    private static int Telegram(ReadOnlySpan<char> text, ref int start)
    {
        var colon = start;
        start = text.SkipBack(colon, char.IsAsciiDigit);
        return colon - start >= 5 && text.Length - colon >= 36 && text.Slice(colon + 1, 35).All(Chars.IsBase64Url)
            ? text.Skip(colon + 1, Chars.IsBase64Url)
            : 0;
    }

    private static int Entra(ReadOnlySpan<char> text, ref int start)
    {
        var mark = start;
        start = Math.Max(0, mark - 4);
        return char.IsAsciiDigit(text.At(mark - 1)) && text.Length - mark >= 33 && text.Slice(mark, 33).All(IsEntra)
            ? Math.Max(mark + 33, text.SkipBack(text.Skip(mark, IsEntra), static c => c == '.'))
            : 0;
    }

    private static bool IsDotted(char c) => Chars.IsBase64Url(c) || c == '.';

    private static bool IsEntra(char c) => IsDotted(c) || c == '~';

    private static bool IsCapitalOrDigit(char c) => char.IsAsciiLetterUpper(c) || char.IsAsciiDigit(c);

    private enum Body
    {
        Any,
        Plain,
        Hex,
        Base64,

        /// <summary>The prefix also ends ordinary words (task-admin-), so inside a word the body must look random.</summary>
        Word,

        /// <summary>The prefix says so little that the body must always look like a key.</summary>
        Random,
    }
}
