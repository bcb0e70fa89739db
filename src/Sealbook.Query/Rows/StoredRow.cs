namespace Sealbook.Query.Rows;

/// <summary>Where a row's records are in the log.</summary>
/// <param name="Seq">The event, or the intent.</param>
/// <param name="OutcomeSeq">The outcome, or <see cref="NoOutcome"/>.</param>
internal readonly record struct RowPlace(long Seq, long OutcomeSeq)
{
    public const long NoOutcome = -1;

    public long LastSeq => Math.Max(Seq, OutcomeSeq);
}

/// <summary>A row as the log's own lines. Both are well-formed records.</summary>
internal sealed record StoredRow(long Seq, byte[] First, byte[]? Outcome)
{
    public RowFields Fields => new(First, Outcome);

    public AuditRow ToRow() => new(RowJson.Write(this));
}
