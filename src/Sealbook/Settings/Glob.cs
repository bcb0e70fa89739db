namespace Sealbook.Settings;

/// <summary>Patterns in which <c>*</c> stands for any text and <c>?</c> for one character.</summary>
internal static class Glob
{
    /// <summary>
    /// What redaction leaves in place of a secret. A server's client hides them before the guard sees anything.
    /// </summary>
    public const string Hidden = "[REDACTED]";

    public static bool IsPartlyHidden(string? text) => text?.Contains(Hidden, StringComparison.Ordinal) == true;

    /// <summary>Whether the text matches, or could before a part of it was hidden.</summary>
    public static bool MayMatch(string pattern, string text, bool ignoreCase)
    {
        if (!IsPartlyHidden(text))
        {
            return Matches(pattern, text, ignoreCase);
        }

        // The hidden part can be anything, so only what stands before the first gap and after the last can disagree.
        var (known, wanted) = (text.Split(Hidden), pattern.Split('*'));
        var start = Math.Min(known[0].Length, wanted[0].Length);
        var end = Math.Min(known[^1].Length, wanted[^1].Length);
        return Matches(pattern, text, ignoreCase)
            || (Matches(wanted[0].AsSpan(..start), known[0].AsSpan(..start), ignoreCase)
                && Matches(wanted[^1].AsSpan(^end..), known[^1].AsSpan(^end..), ignoreCase));
    }

    /// <summary>Whether a pattern matches all that another does.</summary>
    public static bool Covers(string wider, string narrower) =>
        Matches(wider, narrower)
            && !(narrower.Contains('*', StringComparison.Ordinal) && wider.Contains('?', StringComparison.Ordinal));

    public static bool Matches(ReadOnlySpan<char> pattern, ReadOnlySpan<char> text, bool ignoreCase = false)
    {
        // Only the last star is ever tried again, so the time is at most the product of the two lengths.
        int p = 0, t = 0, star = -1, resume = 0;
        while (t < text.Length)
        {
            if (p < pattern.Length && pattern[p] == '*')
            {
                (star, resume) = (p++, t);
            }
            else if (p < pattern.Length && (pattern[p] == '?' || AreSame(pattern[p], text[t], ignoreCase)))
            {
                (p, t) = (p + 1, t + 1);
            }
            else if (star >= 0)
            {
                (p, t) = (star + 1, ++resume);
            }
            else
            {
                return false;
            }
        }

        return !pattern[p..].ContainsAnyExcept('*');
    }

    private static bool AreSame(char one, char other, bool ignoreCase) =>
        one == other || (ignoreCase && char.ToUpperInvariant(one) == char.ToUpperInvariant(other));
}
