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

        var rules = new ArgumentRules(this) { Command = new ArgumentSecrets(argv, implied: 0, this) };
        var result = new string[argv.Count];
        for (var i = 0; i < result.Length; i++)
        {
            var item = rules.Next(argv[i], i) ?? argv[i];
            var followsHashName = i > 0 && Names.Describe(argv[i - 1]).KeepsHex;
            var context = default(NameInfo) with { KeepsHex = followsHashName, IsEvidence = rules.IsEvidence(i) };
            result[i] = phrase.Contains(i) ? Findings.Marker : RedactOrNull(item, context) ?? item;
        }

        return result;
    }

    /// <summary>The redacted text, or null when it is clean.</summary>
    public string? RedactOrNull(ReadOnlySpan<char> text, bool keepsHex) =>
        RedactOrNull(text, default(NameInfo) with { KeepsHex = keepsHex });

    public string? RedactOrNull(ReadOnlySpan<char> text, NameInfo context)
    {
        string? result = null;
        for (var pass = 0; pass < MaxPasses && Find(text, context) is { IsEmpty: false } findings; pass++)
        {
            text = result = findings.Apply(text);
        }

        return result;
    }

    /// <summary>Whether a whole value is hidden under a name of this kind.</summary>
    public bool Hides(Secrecy secrecy, ReadOnlySpan<char> value) => secrecy.Hides(value) && _patterns?.Allows(value) != true;

    /// <summary>The secrets in a text, in order.</summary>
    public Findings Find(ReadOnlySpan<char> text, NameInfo context)
    {
        var findings = default(Findings);
        if (_patterns is null && IsShortWord(text))
        {
            return findings;
        }

        text = text[..CutMarker.StartIn(text)];
        if (!context.IsEvidence)
        {
            FindByPlace(text, ref findings);
        }

        if (text.Length >= 8)
        {
            FindBySyntax(text, ref findings);
            FindByShape(text, context.KeepsHex, ref findings);
        }

        _patterns?.Find(text, ref findings);
        Settle(text, findings);
        return findings;
    }

    /// <summary>Drops the findings that are hidden already or allowed, and puts the rest in order.</summary>
    public void Settle(ReadOnlySpan<char> text, Findings findings) => findings.Settle(text, _patterns);

    private void FindByPlace(ReadOnlySpan<char> text, ref Findings findings)
    {
        new Assignments(text, Names).Find(ref findings);
        var words = new LabelledWords(text, Names);
        words.Find(ref findings);

        // Most texts name no program of the table, and are never split into commands.
        if (words.SawKnownCommand || !findings.IsEmpty)
        {
            CommandSecrets.Find(text, Names, ref findings);
        }
    }

    private void FindBySyntax(ReadOnlySpan<char> text, ref Findings findings)
    {
        if (text.ContainsAny('"', '\''))
        {
            SourceCalls.Find(text, Names, ref findings);
            SourceValues.FindAfterOperators(text, Names, ref findings);
        }

        SqlSecrets.Find(text, Names, ref findings);
        XmlValues.Find(text, Names, ref findings);
        YamlValues.FindSecretData(text, ref findings);
        new TableCells(text, Names).Find(ref findings);
        Labels.FindGlued(text, ref findings);
    }

    private static void FindByShape(ReadOnlySpan<char> text, bool keepsHex, ref Findings findings)
    {
        TokenShapes.Find(text, ref findings);
        Urls.Find(text, ref findings);
        PemBlocks.Find(text, ref findings);
        HexKeys.Find(text, keepsHex, ref findings);
        SeedPhrases.Find(text, ref findings);
    }

    /// <summary>Most keys and head members: too short for a token, and without a sign that another rule needs.</summary>
    private static bool IsShortWord(ReadOnlySpan<char> text) =>
        text.Length < TokenShapes.Shortest && text.All(static c => Chars.IsBase64Url(c) || c == '.');
}
