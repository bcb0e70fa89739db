using System.Globalization;

namespace Sealbook.Storage.Files;

/// <summary><c>audit-2026-01-31.jsonl.gz</c>, then <c>audit-2026-01-31-2.jsonl.gz</c> on the same day.</summary>
internal readonly record struct ArchiveName(DateOnly Day, int Number, bool IsCompressed)
{
    public static ArchiveName? Parse(string text)
    {
        var extension = text.IndexOf(".jsonl", StringComparison.Ordinal);
        var number = 1;
        if (
            extension < 16
            || !DateOnly.TryParseExact(text.AsSpan(6, 10), "O", CultureInfo.InvariantCulture, default, out var day)
            || (
                extension > 16
                && !int.TryParse(text.AsSpan(17..extension), NumberStyles.None, CultureInfo.InvariantCulture, out number)))
        {
            return null;
        }

        var name = new ArchiveName(day, number, text.EndsWith(".gz", StringComparison.Ordinal));
        return name.ToString() == text ? name : null;
    }

    /// <summary>The name after <paramref name="last"/>. Names keep the segments' order even when the clock is set back.</summary>
    public static ArchiveName After(ArchiveName? last, DateOnly day) =>
        last is { } previous && previous.Day >= day ? new(previous.Day, previous.Number + 1, false) : new(day, 1, false);

    public override string ToString() => string.Create(
        CultureInfo.InvariantCulture, $"audit-{Day:O}{(Number > 1 ? $"-{Number}" : "")}.jsonl{(IsCompressed ? ".gz" : "")}");
}
