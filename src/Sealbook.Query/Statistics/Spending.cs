using Sealbook.Events;

namespace Sealbook.Query.Statistics;

/// <summary>Adds up money, once for each action.</summary>
internal sealed class Spending
{
    public long Transactions { get; private set; }

    public decimal AmountUsd { get; private set; }

    public decimal UnsettledUsd { get; private set; }

    public decimal GasUsed { get; private set; }

    public decimal GasUsd { get; private set; }

    public void Add(Func<Member, string?> valueOf)
    {
        var result = valueOf(Member.Result);
        if (IsAboutAnotherAction(valueOf(Member.Type) ?? "") || result is "denied" or "escalated")
        {
            return;
        }

        AmountUsd = result == "success" ? Sum(AmountUsd, valueOf(Member.AmountUsd)) : AmountUsd;
        UnsettledUsd = result is "pending" or "unknown" ? Sum(UnsettledUsd, valueOf(Member.AmountUsd)) : UnsettledUsd;

        // A transaction that failed has moved no money, but has paid for its gas.
        var wasSent = result != "pending" && valueOf(Member.TxHash) is not null;
        Transactions += wasSent ? 1 : 0;
        if (wasSent || result is "success" or "failure")
        {
            GasUsed = Sum(GasUsed, valueOf(Member.GasUsed));
            GasUsd = Sum(GasUsd, valueOf(Member.GasUsd));
        }
    }

    // These repeat the amount of the operation that they are about.
    private static bool IsAboutAnotherAction(string type) =>
        EventTypes.IsReserved(type) || type.StartsWith("approval.", StringComparison.Ordinal);

    private static decimal Sum(decimal total, string? text)
    {
        var amount = text is null ? 0 : Math.Max(0, MemberValue.ParseDecimal(text) ?? 0);
        try
        {
            return total + amount;
        }
        catch (OverflowException)
        {
            // One absurd amount must not take the whole overview away.
            return decimal.MaxValue;
        }
    }
}
