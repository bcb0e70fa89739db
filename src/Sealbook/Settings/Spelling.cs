namespace Sealbook.Settings;

/// <summary>Finds the word that someone probably meant.</summary>
internal static class Spelling
{
    private const int LongestCompared = 64;

    /// <summary>The end of a sentence that offers the nearest choice.</summary>
    public static string Suggest(string typed, IEnumerable<string> choices) =>
        Nearest(typed, choices) is { } nearest ? $"; did you mean \"{nearest}\"?" : "";

    public static string? Nearest(string typed, IEnumerable<string> choices)
    {
        typed = typed[..Math.Min(typed.Length, LongestCompared)].ToLowerInvariant();
        return choices.MinBy(choice => EditDistance(typed, choice.ToLowerInvariant()));
    }

    private static int EditDistance(string from, string to)
    {
        var row = Enumerable.Range(0, to.Length + 1).ToArray();
        foreach (var letter in from)
        {
            var diagonal = row[0]++;
            for (var i = 1; i < row.Length; i++)
            {
                (diagonal, row[i]) = (
                    row[i],
                    Math.Min(Math.Min(row[i], row[i - 1]) + 1, diagonal + (letter == to[i - 1] ? 0 : 2)));
            }
        }

        return row[^1];
    }
}
