using System.Globalization;

namespace Sealbook.Guard.Deciding;

/// <summary>A wallet's balance as people write it: a number, and perhaps a unit, as in <c>0.05 ETH</c>.</summary>
internal readonly record struct Balance(double Amount, string Unit)
{
    private const int LongestText = 200;

    public static string? ReportedBy(AuditEvent outcome) =>
        outcome.Details?.ToSlice().Find("balance")?.Scalar() is { Length: <= LongestText } text ? text : null;

    /// <summary>What is wrong with a reported balance, or null. One that cannot be compared is not taken to be fine.</summary>
    public static string? ProblemWith(string reported, string most)
    {
        if (Parse(reported) is not { } balance || Parse(most) is not { } limit || !balance.HasUnitOf(limit))
        {
            return $"the reported balance {reported} cannot be compared with the session key's maximum of {most}";
        }

        return balance.Amount > limit.Amount
            ? $"the reported balance {reported} is over the session key's maximum of {most}"
            : null;
    }

    // Amounts in wei are too long for a decimal, and an alert needs no more than fifteen digits.
    private static Balance? Parse(string text)
    {
        text = text.Trim().TrimStart('$');
        var unit = text[text.AsSpan().TrimEnd(Letters).Length..];
        var number = text.AsSpan(..^unit.Length);
        return double.TryParse(number, NumberStyles.Float, CultureInfo.InvariantCulture, out var amount)
            ? new(amount, unit)
            : null;
    }

    private static ReadOnlySpan<char> Letters => "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ";

    private bool HasUnitOf(Balance other) =>
        Unit == "" || other.Unit == "" || Unit.Equals(other.Unit, StringComparison.OrdinalIgnoreCase);
}
