namespace Sealbook.Testing;

/// <summary>How much of the fault and fuzz campaign runs: a seeded slice, unless <c>scripts/faults</c> asks for more.</summary>
internal static class Campaign
{
    private static readonly Lock Gate = new();

    public static int Scale { get; } =
        int.TryParse(Environment.GetEnvironmentVariable("CAMPAIGN_SCALE"), out var scale) ? scale : 1;

    public static int Seed { get; } = int.TryParse(Environment.GetEnvironmentVariable("CAMPAIGN_SEED"), out var seed) ? seed : 1;

    /// <summary>Adds a line to the campaign's summary, when there is one.</summary>
    public static void Tally(string what, long trials)
    {
        if (Environment.GetEnvironmentVariable("CAMPAIGN_TALLY") is { } path)
        {
            lock (Gate)
            {
                File.AppendAllText(path, $"{trials,10:N0}  {what}\n");
            }
        }
    }
}
