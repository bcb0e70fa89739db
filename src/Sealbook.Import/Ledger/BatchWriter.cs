using Sealbook.Drafting;
using Sealbook.Events;
using Sealbook.Json;
using Sealbook.Writing;

namespace Sealbook.Import.Ledger;

/// <summary>Commits one batch of rows, with its ledger record, while the caller drafts the next.</summary>
internal sealed class BatchWriter(AuditLog log, ImportLock turn, SourceVerdict verdict, CancellationToken cancellation)
{
    // With the position, id and link that each line adds, this is just short of a full commit.
    private const int BatchBytes = 900 * 1024;
    private const int LineOverhead = 200;

    private List<PlannedRow> _batch = [];
    private long _bytes;

    /// <summary>Ends when no commit is under way.</summary>
    public Task Idle { get; private set; } = Task.CompletedTask;

    public async ValueTask AddAsync(PlannedRow row)
    {
        // A batch leaves only once there is another row, so the last rows always share a commit with the report.
        if (_bytes >= BatchBytes)
        {
            await Idle.ConfigureAwait(false);
            Idle = WriteAsync(_batch, report: null);
            _batch = [];
            _bytes = 0;
        }

        _batch.Add(row);
        _bytes += LineOverhead + row.Draft.Members.Length + row.Draft.Body.Json.Length;
    }

    public async Task FinishAsync(Draft? report)
    {
        await Idle.ConfigureAwait(false);
        if (report is not null)
        {
            await WriteAsync(_batch, report).ConfigureAwait(false);
        }
    }

    private static void Add(Commit commit, PlannedRow row)
    {
        var draft = row.Draft;
        if (row is { IsOutcome: true, At: { } at } && !commit.State.Open.Contains(draft.Id))
        {
            draft = draft.WithDefault(Member.At, Timestamp.Format(at));
        }

        // A full table closes its oldest operations, and history must not do that to those of a running agent.
        if (draft.Result == AuditResult.Pending && commit.State.Open.IsHalfFull)
        {
            draft = draft with { Result = AuditResult.Unknown };
        }

        commit.Guard.Import(draft);
    }

    private async Task WriteAsync(List<PlannedRow> rows, Draft? report)
    {
        do
        {
            var written = await log.Committer.SubmitAsync(commit => Compose(commit, rows, report), cancellation: cancellation)
                .ConfigureAwait(false);
            rows.RemoveRange(0, written);
        }
        while (rows.Count > 0);
    }

    private int Compose(Commit commit, List<PlannedRow> rows, Draft? report)
    {
        turn.RequireHeld();
        commit.Sweep();
        var first = commit.Head.Size;
        var count = 0;
        while (count < rows.Count && (count == 0 || !commit.IsFull))
        {
            Add(commit, rows[count++]);
        }

        if (count > 0)
        {
            commit.Add(ImportLedger.BatchRecord(rows[..count], first, verdict, commit.Now));
        }

        if (count == rows.Count && report is not null)
        {
            commit.Add(report);
        }

        return count;
    }
}
