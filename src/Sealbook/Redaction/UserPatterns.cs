using System.Text.RegularExpressions;
using Sealbook.Settings;

namespace Sealbook.Redaction;

/// <summary>The regular expressions from the settings.</summary>
internal sealed class UserPatterns(RedactionSettings settings)
{
    private readonly Regex[] _hidden = [.. settings.Patterns.Select(pattern => Build(pattern, whole: false))];
    private readonly Regex[] _allowed = [.. settings.AllowPatterns.Select(pattern => Build(pattern, whole: true))];

    public static string? Check(string pattern)
    {
        try
        {
            // Anchored too, because a trailing (?x) comment would swallow the anchor.
            _ = Create(Anchored(pattern));
            return Create(pattern).IsMatch("") ? "it matches empty text; use + in place of * or ?" : null;
        }
        catch (RegexParseException error)
        {
            return $"it is not a regular expression ({error.Error})";
        }
        catch (NotSupportedException)
        {
            return "it cannot be matched in linear time; remove backreferences, lookarounds, atomic groups and huge counts";
        }
    }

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

    private static Regex Build(string pattern, bool whole) => Check(pattern) is { } reason
        ? throw new ArgumentException($"The redaction pattern '{pattern}' cannot be used: {reason}.")
        : Create(whole ? Anchored(pattern) : pattern);

    private static string Anchored(string pattern) => $@"\A(?:{pattern})\z";

    private static Regex Create(string pattern) =>
        new(pattern, RegexOptions.NonBacktracking | RegexOptions.CultureInvariant, Regex.InfiniteMatchTimeout);
}
