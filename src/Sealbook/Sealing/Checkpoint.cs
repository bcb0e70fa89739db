using System.Globalization;
using System.Text;

namespace Sealbook.Sealing;

/// <summary>What a signature vouches for: a log's first <see cref="Size"/> records (C2SP tlog-checkpoint 1.0.0).</summary>
internal readonly record struct Checkpoint(string Origin, long Size, Hash Root)
{
    public string Text => string.Create(CultureInfo.InvariantCulture, $"{Origin}\n{Size}\n{Root}\n");

    public byte[] ToUtf8() => Encoding.UTF8.GetBytes(Text);

    /// <summary>Reads a note's text. Extension lines are allowed and ignored.</summary>
    /// <exception cref="FormatException">The text is not a checkpoint.</exception>
    public static Checkpoint Parse(string text)
    {
        var lines = text.Split('\n');
        return lines is [{ Length: > 0 } origin, var size, var root, .., ""] && !text.Contains("\n\n", StringComparison.Ordinal)
            ? new Checkpoint(origin, ParseCount(size), Hash.Parse(root))
            : throw new FormatException("a checkpoint has an origin, a size and a root, each on its own line");
    }

    /// <summary>A decimal number as the C2SP formats write it: no sign and no leading zero.</summary>
    public static long ParseCount(string text) =>
        long.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out var count)
        && count.ToString(CultureInfo.InvariantCulture) == text
            ? count
            : throw new FormatException("a size or index is not a plain decimal number");
}
