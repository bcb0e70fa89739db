using System.Runtime.InteropServices;
using Sealbook.Events;
using Sealbook.Query.Rows;

namespace Sealbook.Query.Statistics;

/// <summary>The last event of a session key, and the record that created it.</summary>
internal readonly record struct KeyState(string LastType, (long Ticks, long Seq) Last, long CreatedSeq);

/// <summary>The sums that an index gathers over the matching rows. The order in which they arrive makes no difference.</summary>
internal sealed class Tally(Member[] counted)
{
    /// <summary>Every time zone's hours and days begin on a quarter of an hour.</summary>
    public const long TicksPerQuarter = 15 * TimeSpan.TicksPerMinute;

    private readonly Dictionary<Member, Dictionary<string, long>> _counts =
        counted.ToDictionary(member => member, _ => new Dictionary<string, long>());

    /// <summary>A row with one of these goes to <see cref="AddNotable"/>.</summary>
    public static Member[] MoneyMembers { get; } = [Member.AmountUsd, Member.TxHash, Member.GasUsed, Member.GasUsd];

    public long Total { get; private set; }

    /// <summary>Rows by quarter of an hour since the year 1.</summary>
    public Dictionary<long, long> Quarters { get; } = [];

    public Spending Spending { get; } = new();

    public Dictionary<(string? Source, string Key), KeyState> Keys { get; } = [];

    public static Tally Of(IEnumerable<StoredRow> rows, Member[] counted)
    {
        var tally = new Tally(counted);
        foreach (var row in rows)
        {
            tally.Add(row);
        }

        return tally;
    }

    public static bool IsKeyEvent(string? type) => type?.StartsWith("key.", StringComparison.Ordinal) == true;

    public Dictionary<string, long> CountsOf(Member member) => _counts[member];

    public void Add(StoredRow row)
    {
        var fields = row.Fields;
        var isNotable = IsKeyEvent(fields.Text(Member.Type));
        AddRows(fields.Time.UtcTicks / TicksPerQuarter, 1);
        foreach (var member in counted)
        {
            AddValue(member, fields.Text(member), 1);
        }

        foreach (var member in MoneyMembers)
        {
            isNotable |= fields.First.Has(member) || fields.Outcome.Has(member);
        }

        if (isNotable)
        {
            AddNotable(row.Seq, fields.Time.UtcTicks, member => row.Fields.Text(member));
        }
    }

    public void AddRows(long quarter, long count)
    {
        Total += count;
        CollectionsMarshal.GetValueRefOrAddDefault(Quarters, quarter, out _) += count;
    }

    public void AddValue(Member member, string? value, long count)
    {
        if (value is not null)
        {
            CollectionsMarshal.GetValueRefOrAddDefault(_counts[member], value, out _) += count;
        }
    }

    /// <summary>Takes in a row that has money or is about a session key.</summary>
    public void AddNotable(long seq, long ticks, Func<Member, string?> valueOf)
    {
        Spending.Add(valueOf);
        if (valueOf(Member.Type) is { } type && IsKeyEvent(type) && valueOf(Member.SessionKey) is { } key)
        {
            var name = (valueOf(Member.Source), key);
            var state = Keys.GetValueOrDefault(name, new KeyState(type, (ticks, seq), -1));

            // What was running when its key ended is used after that, which brings no key back.
            var isLater = type != "key.used" && (state.LastType == "key.used" || (ticks, seq).CompareTo(state.Last) > 0);
            state = isLater ? state with { LastType = type, Last = (ticks, seq) } : state;
            Keys[name] = type == "key.created" ? state with { CreatedSeq = Math.Max(seq, state.CreatedSeq) } : state;
        }
    }
}
