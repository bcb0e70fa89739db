namespace Sealbook.Redaction;

/// <summary>Reads values in source code, where the secret is a literal inside an expression, or is not there.</summary>
internal static class SourceValues
{
    private const int LongestType = 48;
    private const int LongestBlock = 300;

    /// <summary>The secret in the expression here: empty when there is none, and null when this is no code.</summary>
    public static Finding? Read(ReadOnlySpan<char> text, int at, bool followsColon, NameRules names)
    {
        if (followsColon && AfterType(text, at) is > 0 and var value)
        {
            if (Literals.StartsAt(text, value))
            {
                return Literals.Read(text, value);
            }

            return Expression(text, value, names) ?? new Finding(value, value);
        }

        if (text[at..].StartsWith("{{") && text.Window(at, 128).IndexOf("}}") > 0)
        {
            return new Finding(at, at);
        }

        // requests' auth=("user", "password")
        var near = text.Window(0, at + LongestBlock);
        if (text[at] == '(' && Literals.Read(text, SourceCalls.ArgumentStart(near, at, 2)) is { End: > 0 } second)
        {
            return second;
        }

        return Expression(text, at, names);
    }

    /// <summary>Finds literals after operators that are no assignment signs: <c>env.API_KEY || "..."</c>, R's arrow.</summary>
    public static void FindAfterOperators(ReadOnlySpan<char> text, NameRules names, ref Findings findings)
    {
        foreach (var sign in (ReadOnlySpan<string>)[" || ", " ?? ", " or ", " ?: ", " <- ", ".unwrap_or(", ".orElse("])
        {
            for (var at = text.Find(sign, 0); at >= 0; at = text.Find(sign, at + 1))
            {
                var literal = Literals.Read(text.Window(0, at + 4096), at + sign.Length);
                var end = text.SkipBack(at, static c => c is ')' or ']' or '"' or '\'');
                var name = text[text.SkipBack(end, Chars.IsName)..end];
                var value = text[literal.Start..literal.End];
                var isAlternative = Chars.IsQuote(text.At(at - 1));
                if (!isAlternative && !value.IsEmpty && !value.Contains(' ') && names.Judge(name).Hides(value)
                    && !ValueReader.HoldsNoSecret(value))
                {
                    findings.Add(literal.Start, literal.End);
                }
            }
        }
    }

    /// <summary>What surrounds a <c>value</c> or <c>default</c>: a Terraform block, or a page's field.</summary>
    public static Secrecy OfEnclosing(ReadOnlySpan<char> text, AssignedName member, NameRules names)
    {
        if (SourceCalls.IsField(text, member.Start, names))
        {
            return Literals.StartsAt(text, text.Skip(member.End, static c => c is ' ' or '=')) ? Secrecy.Always : Secrecy.None;
        }

        var before = text[Math.Max(0, member.Start - LongestBlock)..member.Start];
        var open = before.LastIndexOf("\" {");
        if (open < 0 || before[open..].Contains('}') || member.IsQuoted)
        {
            return Secrecy.None;
        }

        var label = before[..open].TrimEnd('\\');
        return names.Judge(label[label.SkipBack(label.Length, Chars.IsName)..]);
    }

    /// <summary>Where the value starts in <c>name: Type = value</c>, or 0.</summary>
    private static int AfterType(ReadOnlySpan<char> text, int at)
    {
        var near = text.Window(at, LongestType);
        var sign = near.Skip(0, static c => char.IsAsciiLetterOrDigit(c) || "&'[]<>?|._; ".Contains(c));
        if (sign == 0 || near.At(sign) != '=')
        {
            return 0;
        }

        var isSpaced = near[sign - 1] == ' ' && near.At(sign + 1) == ' ' && near[..sign].IndexOf("; ") < 0;
        var isType = Vocabulary.IsTypeName(near[..sign]) || (isSpaced && !Looks.LikePassword(near[..near.IndexOf(' ')]));
        return isType ? text.Skip(at + sign + 1, Chars.IsBlank) : 0;
    }

    private static Finding? Expression(ReadOnlySpan<char> text, int at, NameRules names)
    {
        var near = text.Window(0, at + LongestBlock);
        var start = at;
        foreach (var prefix in (ReadOnlySpan<string>)["new ", "await ", "[]"])
        {
            start += near[start..].StartsWith(prefix) ? prefix.Length : 0;
        }

        var end = near.Skip(start, static c => char.IsAsciiLetterOrDigit(c) || c is '_' or '.' or ':');
        var callee = near[start..end];
        if (callee.IsEmpty || char.IsAsciiDigit(callee[0]))
        {
            return null;
        }

        var nothing = new Finding(at, at);
        if (near.At(end) is not ('(' or '['))
        {
            return IsMemberWithSecretName(callee, near.At(end), names) ? nothing : null;
        }

        var literal = Literals.Read(text, end + 1);
        if (literal.End > 0)
        {
            var isSecret = Wraps(callee) || Looks.LikePassword(text[literal.Start..literal.End]);
            return isSecret && near[end] == '(' && !Fetches(callee) ? literal : nothing;
        }

        var isCall = near.At(end + 1) == ')' || (IsDottedName(callee) && near[end..].Contains(')'));
        return isCall && !callee.HasDigit() && !Looks.Random(callee) ? nothing : null;
    }

    /// <summary><c>process.env.API_KEY</c>, <c>var.db_password</c></summary>
    private static bool IsMemberWithSecretName(ReadOnlySpan<char> path, char next, NameRules names) =>
        next is <= ' ' or ',' or ';' or ')' or '}' && IsDottedName(path) && Vocabulary.HoldsSettings(path[..path.IndexOf('.')])
        && names.Judge(path[path.LastIndexOf('.')..]) != Secrecy.None;

    private static bool IsDottedName(ReadOnlySpan<char> path) => path.Contains('.') && !path.Contains(':');

    private static bool Wraps(ReadOnlySpan<char> callee) =>
        callee.Has("secret") || callee.Has("string") || callee.Has("byte") || callee.Has("hash") || callee.Has("crypt")
        || callee.Has("md5") || callee.Has("sha") || callee.Has("password");

    /// <summary>Whether the function's argument says where the secret is, rather than being it.</summary>
    private static bool Fetches(ReadOnlySpan<char> callee) =>
        callee.Has("get") || callee.Has("env") || callee.Has("read") || callee.Has("fetch") || callee.Has("input")
        || callee.Has("prompt") || callee.Has("lookup") || callee.Has("load") || callee.Has("config") || callee.Has("open")
        || callee.Has("require") || callee.Has("file") || callee.Has("credentials");
}
