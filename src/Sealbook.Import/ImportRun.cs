using System.Diagnostics;
using Sealbook.Drafting;
using Sealbook.Import.Ledger;

namespace Sealbook.Import;

/// <summary>The second pass: records the rows that the log does not have, and then the verdict.</summary>
internal static class ImportRun
{
    public static async Task<ImportReport> RunAsync(AuditLog log, CheckedSources sources, CancellationToken cancellation)
    {
        if (sources.Refusal is { } refusal)
        {
            throw refusal;
        }

        // History must not take the trace id of whoever imports it. The caller's own is back when this method returns.
        Activity.Current = null;
        using var turn = await ImportLock.TakeAsync(log.Site, cancellation).ConfigureAwait(false);
        var ledger = ImportLedger.Read(log.Site, cancellation);
        using var planner = new RowPlanner(log, ledger);
        var writer = new BatchWriter(log, turn, sources.Verdict, cancellation);
        try
        {
            foreach (var row in sources.Runtimes.SelectMany(sources.RowsOf))
            {
                if (planner.Plan(row) is { } planned)
                {
                    await writer.AddAsync(planned).ConfigureAwait(false);
                }
            }

            var report = new ImportReport(sources, planner.Counts);
            var isNews = report.Added + report.Completed > 0
                || report.Files.Any(file => ledger.IsNewVerdict(file, sources.HasKeys));
            await writer.FinishAsync(isNews ? RecordOf(report, log) : null).ConfigureAwait(false);
            return report;
        }
        finally
        {
            // The next import must see the commit that is under way.
            await writer.Idle.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    private static Draft RecordOf(ImportReport report, AuditLog log) =>
        Draft.Own(ImportLedger.ReportType, log.Site.Now, json => report.WriteMembers(json, file => log.Filter.Redact(file.Name)));
}
