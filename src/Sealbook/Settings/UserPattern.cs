using System.Text.RegularExpressions;

namespace Sealbook.Settings;

/// <summary>A regular expression from the settings, which must match in linear time.</summary>
internal static class UserPattern
{
    /// <summary>Why it cannot be used, or null.</summary>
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

    public static Regex Build(string pattern, bool whole) => Check(pattern) is { } reason
        ? throw new ArgumentException($"The redaction pattern '{pattern}' cannot be used: {reason}.")
        : Create(whole ? Anchored(pattern) : pattern);

    private static string Anchored(string pattern) => $@"\A(?:{pattern})\z";

    private static Regex Create(string pattern) =>
        new(pattern, RegexOptions.NonBacktracking | RegexOptions.CultureInvariant, Regex.InfiniteMatchTimeout);
}
