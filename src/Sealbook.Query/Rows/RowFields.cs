using Sealbook.Events;
using Sealbook.Format;
using Sealbook.Json;

namespace Sealbook.Query.Rows;

/// <summary>The members of a row: one record, or an intent joined with its outcome.</summary>
internal readonly ref struct RowFields(ReadOnlySpan<byte> first, ReadOnlySpan<byte> outcome = default)
{
    public readonly RecordFields First = new(first);
    public readonly RecordFields Outcome = new(outcome);

    public DateTimeOffset Time => TimeOf(First);

    /// <summary>Whether the first record is an intent, which an outcome may join.</summary>
    public bool IsIntent => First.Is(Member.Result, "pending") && !First.Has(Member.Of);

    /// <summary>When it happened: <c>at</c>, else <c>ts</c>.</summary>
    public static DateTimeOffset TimeOf(in RecordFields record) =>
        Timestamp.TryParseStored(record.Unquoted(Member.At), out var time)
        || Timestamp.TryParseStored(record.Unquoted(Member.Ts), out time)
            ? time
            : default;

    /// <summary>
    /// The rule of the join. An outcome says how things went, and may add to who did what, but never changes that.
    /// </summary>
    public static bool TakesOutcome(Member member, bool intentHasIt)
    {
        var info = MemberInfo.Of(member);
        return !info.Is(MemberTraits.Identity) && (info.Is(MemberTraits.Revisable) || !intentHasIt);
    }

    public bool IsFromOutcome(Member member) => Outcome.Has(member) && TakesOutcome(member, First.Has(member));

    public string? Text(Member member) => IsFromOutcome(member) ? Outcome.Text(member) : First.Text(member);
}
