using static Sealbook.Redaction.CommandPlace;

namespace Sealbook.Redaction;

/// <summary>Applies <see cref="CommandTable"/> to commands, whether they came as text or as an array of arguments.</summary>
internal ref struct CommandSecrets(ReadOnlySpan<char> text, NameRules names)
{
    private readonly ReadOnlySpan<char> _text = text;
    private readonly List<List<CommandRules.Row>> _applied = [];
    private Findings _secrets;

    public readonly Findings Secrets => _secrets;

    /// <summary>The places where a value starts that only seems to be secret because of the name before it.</summary>
    public HashSet<int> Evidence { get; } = [];

    /// <summary>Adds the secrets of every command in a text, and takes out of the findings what is evidence.</summary>
    public static void Find(ReadOnlySpan<char> text, NameRules names, ref Findings findings)
    {
        var reader = new ShellReader(text);
        var commands = new CommandSecrets(text, names);
        while (reader.Next() is { } command)
        {
            commands.Read(command);
        }

        findings.Drop(commands.Evidence);
        findings.Add(commands.Secrets);
    }

    public void Read(ShellCommand command)
    {
        _applied.Clear();
        var mayRun = true;
        for (var i = 0; i < command.Words.Count; i++)
        {
            var word = command.Words[i].In(_text);
            if (FirstUse(CommandTable.Secrets.For(word)) is { } rows)
            {
                Apply(rows, command, i, mayRun, isEvidence: false);
            }

            if (mayRun && FirstUse(CommandTable.Evidence.For(word)) is { } evidence)
            {
                Apply(evidence, command, i, mayRun, isEvidence: true);
            }

            mayRun = mayRun && NextMayRun(command, i);
        }

        HideInSecretFile(command);
        HideFedKey(command);
    }

    /// <summary>Each use reads the whole command, so a repeated word must not count again.</summary>
    private readonly List<CommandRules.Row>? FirstUse(List<CommandRules.Row>? rows)
    {
        if (rows is null || _applied.Contains(rows))
        {
            return null;
        }

        _applied.Add(rows);
        return rows;
    }

    /// <summary>Whether the next word may be a program that runs, rather than one that is mentioned.</summary>
    private readonly bool NextMayRun(ShellCommand command, int index)
    {
        var first = command.Words[0].In(_text);
        var launches = first.Contains('=') || Vocabulary.IsLauncher(CommandRules.ProgramIn(first));
        return launches && !Vocabulary.IsTextTool(command.Words[index].In(_text));
    }

    private void Apply(List<CommandRules.Row> rows, ShellCommand command, int program, bool mayRun, bool isEvidence)
    {
        foreach (var row in rows)
        {
            var match = new CommandMatch(_text, command, row.Rule, names);
            if (!match.Matches(program))
            {
                continue;
            }

            foreach (var place in row.Rule.Places)
            {
                var words = match.WordsAt(place);
                if (isEvidence)
                {
                    Keep(words, place);
                }
                else
                {
                    Hide(words, place, isDoubtful: !mayRun && NeedsCertainty(row.Rule, place));
                }
            }
        }
    }

    /// <summary>A sentence that mentions a program has no options, but its other words would pass for operands.</summary>
    private static bool NeedsCertainty(CommandRule rule, CommandPlace place) => place.Kind switch
    {
        Kinds.Option or Kinds.Prefix => false,
        Kinds.Input => rule.Verbs.Count + rule.Flags.Count == 0 && !rule.IsAboutOption,
        Kinds.AfterName => rule.Verbs.Count == 0,
        _ => place.Part is not (Parts.Assigned or Parts.Login),
    };

    private readonly void Keep(List<ShellWord> words, CommandPlace place)
    {
        foreach (var word in words)
        {
            var value = word.From(place.Part == Parts.Assigned ? word.In(_text).IndexOf('=') + 1 : 0);
            if (!Looks.Random(value.In(_text)))
            {
                Evidence.Add(value.Start);
                Evidence.Add(value.Start + ValueReader.QuoteLength(_text, value.Start));
            }
        }
    }

    private void Hide(List<ShellWord> words, CommandPlace place, bool isDoubtful)
    {
        var parts = new SecretParts(_text, place, isDoubtful);
        var before = _secrets.Count;
        foreach (var word in words)
        {
            parts.Find(word, ref _secrets);

            // In "mysql -psecret shop", "-psecret" is no option that takes a secret.
            if (place.Kind == Kinds.Prefix && word.End > word.Start)
            {
                Evidence.Add(word.End + 1);
            }
        }

        // Nested commands share their input, which must not be read once for each of them.
        if (place.Kind == Kinds.Input && (_secrets.Count > before || words is not [{ Length: < 256 }]))
        {
            words.Clear();
        }
    }

    /// <summary><c>echo ... > db_password.txt</c></summary>
    private void HideInSecretFile(ShellCommand command)
    {
        var file = command.OutputFile;
        if (command.Words.Count is > 1 and <= 4 && HasTee(command))
        {
            file = command.Words[^1];
        }

        if (file is not { } path || !SecretFiles.HoldsOneSecret(path.In(_text), names))
        {
            return;
        }

        if ((HasTee(command) ? command.Input : command.Output(_text)) is [var word] && SecretFiles.IsOneValue(word.In(_text)))
        {
            new SecretParts(_text, new CommandPlace(Kinds.Input), isDoubtful: false).Find(word, ref _secrets);
        }
    }

    /// <summary>A random word that is fed to a program which the table lacks, in a command that speaks of secrets.</summary>
    private void HideFedKey(ShellCommand command)
    {
        if (command.Input is not [{ Length: < 256 } input] || !Looks.LikeKey(input.In(_text)))
        {
            return;
        }

        foreach (var word in command.Words)
        {
            if (Vocabulary.IsTextTool(word.In(_text)))
            {
                return;
            }

            if (Vocabulary.MentionsSecret(word.In(_text)))
            {
                _secrets.Add(input.Start, input.End);
                return;
            }
        }
    }

    private readonly bool HasTee(ShellCommand command) =>
        command.Words is [var first, var second, ..] && (first.In(_text) is "tee" || second.In(_text) is "tee");
}
