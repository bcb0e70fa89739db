using System.Text;

namespace Sealbook.Redaction;

/// <summary>What <see cref="CommandTable"/> says about the items of an argument array.</summary>
internal sealed class ArgumentSecrets
{
    private readonly Dictionary<int, string> _redacted = [];
    private readonly HashSet<int> _operands = [];
    private readonly HashSet<int> _evidence = [];

    /// <summary>The first <paramref name="implied"/> words stand outside the array, and have no index.</summary>
    public ArgumentSecrets(IReadOnlyList<string> words, int implied, SecretFilter filter)
    {
        var command = new ShellCommand([], []);
        var joined = new StringBuilder();
        foreach (var word in words)
        {
            command.Words.Add(new ShellWord(joined.Length, joined.Length + word.Length, IsLiteral: true));
            joined.Append(word).Append(' ');
        }

        var text = joined.ToString();
        var secrets = new CommandSecrets(text, filter.Names);
        secrets.Read(command);
        var findings = secrets.Secrets;
        filter.Settle(text, findings);
        var next = 0;
        for (var i = 0; i < words.Count; i++)
        {
            var word = command.Words[i];
            var own = default(Findings);
            for (; next < findings.Count && findings.Items[next].Start < word.End; next++)
            {
                own.Add(findings.Items[next].Start - word.Start, findings.Items[next].End - word.Start);
            }

            if (!own.IsEmpty)
            {
                _redacted[i - implied] = own.Apply(words[i]);
            }
            else if (secrets.Evidence.Contains(word.Start))
            {
                _operands.Add(i - implied);
            }
            else if (!words[i].Contains(' ') && secrets.Evidence.Contains(word.Start + words[i].IndexOf('=') + 1))
            {
                _evidence.Add(i - implied);
            }
        }
    }

    /// <summary>Whether any row is about a command that has this word.</summary>
    public static bool IsKnown(ReadOnlySpan<char> word) =>
        CommandTable.Secrets.For(word) is not null || CommandTable.Evidence.For(word) is not null;

    /// <summary>The item with its secret parts hidden, or null when it has none.</summary>
    public string? Redacted(int index) => _redacted.GetValueOrDefault(index);

    /// <summary>The item is no secret, whatever option stands before it.</summary>
    public bool IgnoresOption(int index) => _operands.Contains(index) || IsEvidence(index);

    /// <summary>The item is a secret name and a value that is none: <c>--secret=db</c>.</summary>
    public bool IsEvidence(int index) => _evidence.Contains(index);
}
