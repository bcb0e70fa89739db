namespace Sealbook.Bench;

/// <summary>Prints each figure beside its target, if it has one.</summary>
internal static class Report
{
    public static int Missed { get; private set; }

    public static double Median(IEnumerable<double> samples) => Percentile(samples, 50);

    public static double Percentile(IEnumerable<double> samples, int percent)
    {
        var sorted = samples.Order().ToList();
        return sorted[Math.Min(sorted.Count - 1, sorted.Count * percent / 100)];
    }

    /// <summary>Takes turns between the contestants, so that a slow spell of the machine hits them alike.</summary>
    public static double[] Medians(int rounds, params Func<double>[] contestants)
    {
        var samples = Enumerable.Range(0, rounds).Select(_ => Array.ConvertAll(contestants, measure => measure())).ToList();
        return [.. contestants.Select((_, i) => Median(samples.Select(round => round[i])))];
    }

    public static void Figure(string what, string measured) => Console.WriteLine($"{what,-58} {measured}");

    public static void Ratio(string what, string measured, double ratio, string of) =>
        Figure(what, $"{measured,-20} {ratio:0.00} x {of}");

    public static void AtLeast(string what, string measured, double ratio, string of, double target) =>
        Judge(what, $"{measured,-20} {ratio:0.00} x {of}", $"at least {target}", ratio >= target);

    public static void AtMost(string what, string measured, double ratio, string of, double target) =>
        Judge(what, $"{measured,-20} {ratio:0.00} x {of}", $"at most {target}", ratio <= target);

    public static void Memory(string what, double megabytes, double limit = 200) =>
        Judge($"{what}, peak memory", $"{megabytes:0} MB", $"under {limit}", megabytes < limit);

    private static void Judge(string what, string measured, string target, bool isMet)
    {
        Missed += isMet ? 0 : 1;
        Figure(what, $"{measured,-52} {(isMet ? "ok" : "MISSED")}: {target}");
    }
}
