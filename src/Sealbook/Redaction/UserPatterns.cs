using System.Text.RegularExpressions;
using Sealbook.Settings;

namespace Sealbook.Redaction;

/// <summary>The regular expressions from the settings.</summary>
internal sealed class UserPatterns(RedactionSettings settings)
{
    private readonly Regex[] _hidden = [.. settings.Patterns.Select(pattern => UserPattern.Build(pattern, whole: false))];
    private readonly Regex[] _allowed = [.. settings.AllowPatterns.Select(pattern => UserPattern.Build(pattern, whole: true))];

    public void Find(ReadOnlySpan<char> text, ref Findings findings)
    {
        foreach (var pattern in _hidden)
        {
            foreach (var match in pattern.EnumerateMatches(text))
            {
                findings.Add(match.Index, match.Index + match.Length);
            }
        }
    }

    public bool Allows(ReadOnlySpan<char> value)
    {
        foreach (var pattern in _allowed)
        {
            if (pattern.IsMatch(value))
            {
                return true;
            }
        }

        return false;
    }
}
