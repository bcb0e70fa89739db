using Sealbook.Drafting;
using Sealbook.Events;
using Sealbook.Import.Mapping;

namespace Sealbook.Import.Ledger;

internal readonly record struct RowCounts(long Added, long Completed, long AlreadyImported);

/// <summary>A record to write, and what the ledger learns from it.</summary>
/// <param name="Draft">The record.</param>
/// <param name="Fingerprints">The source lines that it accounts for.</param>
/// <param name="Operation">The fingerprint of the id of the source operation that it opens or closes.</param>
/// <param name="At">When an outcome happened, for the case that it must stand alone.</param>
internal sealed record PlannedRow(Draft Draft, ulong[] Fingerprints, ulong? Operation = null, DateTimeOffset? At = null)
{
    public bool IsOutcome => Draft.Type is null;
}

/// <summary>Decides what each source row adds to the log, if anything, and drafts it.</summary>
internal sealed class RowPlanner(AuditLog log, ImportLedger ledger) : IDisposable
{
    private const string OrphanType = "operation.orphan_outcome";

    private readonly Fingerprinter _fingerprints = new(log.Writer.Known.Hasher);

    public RowCounts Counts { get; private set; }

    /// <summary>Null when the log has the row already.</summary>
    public PlannedRow? Plan(SourceRow row)
    {
        var planned = row is SourceOperation operation ? PlanOperation(operation) : PlanEvent((SourceEvent)row);
        if (planned is null)
        {
            Counts = Counts with { AlreadyImported = Counts.AlreadyImported + 1 };
            return null;
        }

        Array.ForEach(planned.Fingerprints, fingerprint => ledger.Imported.Add(fingerprint));
        Counts = planned.IsOutcome ? Counts with { Completed = Counts.Completed + 1 } : Counts with { Added = Counts.Added + 1 };
        return planned;
    }

    public void Dispose() => _fingerprints.Dispose();

    private PlannedRow? PlanEvent(SourceEvent source)
    {
        var own = source.HasId
            ? _fingerprints.Of(source.File, source.Identity)
            : _fingerprints.OfNext(source.File, source.Identity);
        ulong[] fingerprints = source.View.IsPresent() ? [own, _fingerprints.OfNext(source.File, source.View)] : [own];
        if (ledger.Imported.Contains(own))
        {
            return null;
        }

        var row = source.Map();
        row[Member.SourceId] ??= $"{own:x16}";
        return new PlannedRow(Prepare(source, row, row.Type), fingerprints);
    }

    private PlannedRow? PlanOperation(SourceOperation source)
    {
        ulong? opening = source.Opening.IsPresent() ? _fingerprints.Of(source.File, source.Opening) : null;
        ulong? closing = source.Closing.IsPresent() ? _fingerprints.Of(source.File, source.Closing) : null;
        if (opening is not { } opened || ledger.Imported.Contains(opened))
        {
            return closing is { } closed && !ledger.Imported.Contains(closed) ? PlanClosing(source, closed) : null;
        }

        var row = source.Map(source.Opening, source.Closing);
        var draft = Prepare(source, row, row.Type);
        if (row.Result != AuditResult.Pending)
        {
            return new PlannedRow(draft, closing is null ? [opened] : [opened, closing.Value]);
        }

        var key = KeyOf(source);
        ledger.Unclosed[key] = Ulid.Parse(draft.Id, provider: null);
        return new PlannedRow(draft, [opened], key);
    }

    private PlannedRow? PlanClosing(SourceOperation source, ulong closing)
    {
        var key = KeyOf(source);
        var row = source.Map(default, source.Closing);
        if (ledger.Unclosed.Remove(key, out var id))
        {
            // The row's time stays that of its opening line.
            return new PlannedRow(Prepare(source, row.With(Member.At, null), type: null, id.ToString()), [closing], key, row.At);
        }

        // Under a fingerprint of its own, the line can still close its operation if the opening line turns up later.
        var orphan = _fingerprints.Of(source.File, "orphan", $"{closing}");
        if (ledger.Imported.Contains(orphan))
        {
            return null;
        }

        return new PlannedRow(Prepare(source, row.With(Member.CausedBy, source.Id), OrphanType), [orphan]);
    }

    private ulong KeyOf(SourceOperation source) => _fingerprints.Of(source.File, "operation", source.Id);

    private Draft Prepare(SourceRow source, AuditEvent row, string? type, string? id = null)
    {
        row[Member.Source] = source.File.Runtime.Name;
        return log.Drafter.Prepare(row, type, row.Result ?? AuditResult.Unknown, id);
    }
}
