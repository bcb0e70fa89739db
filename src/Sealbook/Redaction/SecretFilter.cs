using Sealbook.Settings;

namespace Sealbook.Redaction;

/// <summary>Hides secrets inside text and leaves the rest readable. Needs no key, and cuts nothing.</summary>
internal sealed class SecretFilter(RedactionSettings settings)
{
    // Hiding one secret can change how its neighbours read, so a changed text is read again.
    private const int MaxPasses = 4;

    private readonly UserPatterns? _patterns =
        settings.Patterns.Count + settings.AllowPatterns.Count > 0 ? new UserPatterns(settings) : null;

    public NameRules Names { get; } = new(settings);

    /// <summary>What the name of one of a record's own members says of its value. It never hides it.</summary>
    public NameInfo ContextOf(string member)
    {
        var info = Names.Describe(member);
        var isId = member is "manifest" or "sessionKey" or "trace" or "request" or "proposal" or "causedBy" or "module"
            or "session" or "parentSession" or "connection" or "device" or "user" or "agent" or "contract" or "id"
            || member.EndsWith("Id", StringComparison.Ordinal);
        return info with { Secrecy = Secrecy.None, KeepsHex = info.KeepsHex || isId };
    }

    /// <summary>Returns the same instance when there is nothing to hide.</summary>
    public string Redact(string text) => RedactOrNull(text, keepsHex: false) ?? text;

    public string[] RedactArguments(IReadOnlyList<string> argv)
    {
        HashSet<int> phrase = [];
        if (argv.Count >= SeedPhrases.Words)
        {
            SeedPhrases.FindAmong(argv, 0, phrase);
        }

        var rules = new ArgumentRules(this);
        var result = new string[argv.Count];
        for (var i = 0; i < result.Length; i++)
        {
            var secret = rules.Next(argv[i]);
            result[i] = phrase.Contains(i) ? Findings.Marker
                : secret >= 0 ? Redact(argv[i][..secret] + Findings.Marker)
                : RedactOrNull(argv[i], keepsHex: i > 0 && Names.Describe(argv[i - 1]).KeepsHex) ?? argv[i];
        }

        return result;
    }

    /// <summary>The redacted text, or null when it is clean.</summary>
    public string? RedactOrNull(ReadOnlySpan<char> text, bool keepsHex)
    {
        string? result = null;
        for (var pass = 0; pass < MaxPasses && Find(text, keepsHex) is { IsEmpty: false } findings; pass++)
        {
            text = result = findings.Apply(text);
        }

        return result;
    }

    /// <summary>Whether a whole value is hidden under a name of this kind.</summary>
    public bool Hides(Secrecy secrecy, ReadOnlySpan<char> value) => secrecy.Hides(value) && _patterns?.Allows(value) != true;

    /// <summary>The secrets in a text, in order.</summary>
    public Findings Find(ReadOnlySpan<char> text, bool keepsHex)
    {
        var findings = default(Findings);
        if (_patterns is null && IsShortWord(text))
        {
            return findings;
        }

        text = text[..CutMarker.StartIn(text)];
        new Assignments(text, Names).Find(ref findings);
        CommandLines.Find(text, Names, ref findings);
        if (text.Length >= 8)
        {
            TokenShapes.Find(text, ref findings);
            Urls.Find(text, ref findings);
            PemBlocks.Find(text, ref findings);
            HexKeys.Find(text, keepsHex, ref findings);
            SeedPhrases.Find(text, ref findings);
        }

        _patterns?.Find(text, ref findings);
        findings.Settle(text, _patterns);
        return findings;
    }

    /// <summary>Most keys and head members: too short for a token, and without a sign that another rule needs.</summary>
    private static bool IsShortWord(ReadOnlySpan<char> text) =>
        text.Length < TokenShapes.Shortest && text.All(static c => Chars.IsBase64Url(c) || c == '.');
}
