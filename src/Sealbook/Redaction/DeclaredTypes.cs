namespace Sealbook.Redaction;

/// <summary>Tells a type after a secret name from a password. Both the word and the code around it must say so.</summary>
internal static class DeclaredTypes
{
    private const int LongestType = 48;
    private const int LongestDeclaration = 300;

    /// <summary>Whether the word here is the type of the parameter or member that starts at <paramref name="name"/>.</summary>
    public static bool StartsAt(ReadOnlySpan<char> text, int name, int at)
    {
        var near = text.Window(at, LongestType);
        var type = near[..near.Skip(0, char.IsAsciiLetter)];
        var endsType = near.At(near.Skip(type.Length, Chars.IsBlank)) is ',' or ';' or ')' or '}' or '<' or '\r' or '\n';
        return endsType && ReadsLikeType(type) && IsInDeclaration(text[Math.Max(0, name - LongestDeclaration)..name]);
    }

    private static bool ReadsLikeType(ReadOnlySpan<char> word) =>
        char.IsAsciiLetterUpper(word.At(0)) && NamesKind(word[word.LastIndexOfAnyInRange('A', 'Z')..]) && !Looks.Random(word);

    private static bool NamesKind(ReadOnlySpan<char> lastWord) => lastWord
        is "String" or "Str" or "Bytes" or "Buffer" or "Data" or "Password" or "Passphrase" or "Secret" or "Token" or "Key"
        or "Hash" or "Credential" or "Credentials" or "Type" or "Option" or "Optional";

    private static bool IsInDeclaration(ReadOnlySpan<char> before)
    {
        var open = OpenBracket(before);
        if (open < 0)
        {
            return false;
        }

        var header = before[before.SkipBack(open, static c => c is not ('\n' or ';' or '{' or '}' or '"' or '\''))..open].Trim();
        while (header.IndexOf(' ') is > 0 and var space)
        {
            var word = header[..space];
            header = header[space..].TrimStart();
            if (!IsModifier(word))
            {
                return before[open] == '(' ? DeclaresFunction(word, header) : DeclaresType(word, header);
            }
        }

        return false;
    }

    /// <summary>The bracket that is still open at the end, or -1, also when a string or comment may have started since.</summary>
    private static int OpenBracket(ReadOnlySpan<char> before)
    {
        var depth = 0;
        for (var at = before.Length - 1; at >= 0 && before[at] is not ('"' or '\'' or '`' or '/' or '#'); at--)
        {
            depth += before[at] switch { ')' or '}' => 1, '(' or '{' => -1, _ => 0 };
            if (depth < 0)
            {
                return at;
            }
        }

        return -1;
    }

    private static bool DeclaresFunction(ReadOnlySpan<char> keyword, ReadOnlySpan<char> name) =>
        keyword is "fn" or "func" or "fun" or "def" or "function" && !name.ContainsAny(' ', '(');

    private static bool DeclaresType(ReadOnlySpan<char> keyword, ReadOnlySpan<char> name) =>
        keyword is "interface" or "struct" or "class" or "type" && char.IsAsciiLetterUpper(name.At(0));

    private static bool IsModifier(ReadOnlySpan<char> word) => word
        is "pub" or "pub(crate)" or "async" or "export" or "default" or "declare" or "public" or "private" or "protected"
        or "internal" or "static" or "abstract" or "final" or "override" or "suspend";
}
