using Sealbook.Reading;

namespace Sealbook.Query.Rows;

/// <summary>Tells the operator what a query had to leave out: each thing once, and never a flood.</summary>
internal sealed class ReadWarnings(LogSite site)
{
    private const int Limit = 20;

    private readonly HashSet<string> _said = [];

    public void Say(string? warning)
    {
        if (warning is not null && _said.Count <= Limit && _said.Add(warning))
        {
            site.Report($"sealbook: warning: {(_said.Count <= Limit ? warning : "there is more damage than is listed here")}");
        }
    }

    public void Gap(LogSnapshot snapshot, long first, long last)
    {
        var index = snapshot.Map.IndexOf(first);
        var line = first - snapshot.Map.StartOf(index) + 1;
        var place = line > 0 ? $"{snapshot.Segments[index].Name}, line {line}" : $"before {snapshot.Segments[index].Name}";
        Say($"skipped {(first == last ? $"record {first}" : $"records {first} to {last}")} ({place}): missing or malformed; "
            + "run `sealbook verify`");
    }
}
