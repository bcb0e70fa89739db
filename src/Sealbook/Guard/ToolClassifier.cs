using System.Text.Json;
using Sealbook.Events;
using Sealbook.Json;
using Sealbook.Settings;

namespace Sealbook.Guard;

/// <summary>Applies one <c>[[tools]]</c> rule to a call. Where the caller and the rule differ, the stricter counts.</summary>
internal readonly struct ToolClassifier
{
    private static readonly Refusal Denied = new(ErrorCodes.ToolDenied, "the settings deny its tool");
    private static readonly Refusal Negative = new(ErrorCodes.AmountInvalid, "its amount is negative");

    private readonly AuditEvent _given;
    private readonly ToolRule? _rule;
    private readonly string? _contract;

    public ToolClassifier(AuditEvent given, ToolRule? rule, Level? hint, bool isIntent)
    {
        (_given, _rule) = (given, rule);
        var parameters = (rule?.AmountUsd ?? rule?.Contract) is null ? default : given.Params?.ToElement() ?? default;
        var (usd, amountProblem) = Amount(given.AmountUsd, parameters, rule?.AmountUsd);
        _contract = rule?.Contract is { } path && ParamPath.TryFind(parameters, path, out var found) ? found?.Scalar() : null;

        var tier = Stricter(given.Tier, rule?.Tier);
        var escalated = usd > rule?.EscalateAboveUsd ? rule.EscalateTo ?? (tier == Tier.Two ? Tier.One : Tier.Two) : (Tier?)null;
        var effective = Stricter(Stricter(tier, given.EffectiveTier), escalated);
        var level = Highest(given.Level, rule?.Level);
        EffectiveTier = effective;
        IsEscalated = escalated is not null && Stricter(tier, escalated) != tier;
        Refusal = rule is { Deny: true } ? Denied : amountProblem;

        // A rule that gives a tier or a level is not overruled by a caller who says "read".
        var saysRead = rule is { Level: null, Tier: { } ruled } ? ruled == Tier.None : level == Level.Read || tier == Tier.None;
        IsRead = saysRead && (level ?? hint) is null or Level.Read && !(usd > 0);
        Item = rule is null && hint is null && (!isIntent || given.EffectiveTier is null) ? given : given.With(
        [
            (Member.Tier, tier), (Member.EffectiveTier, effective == tier && given.EffectiveTier is null ? null : effective),
            (Member.Level, level ?? hint), (Member.Risk, rule?.Risk > (given.Risk ?? (Risk)(-1)) ? rule.Risk : given.Risk),
            (Member.AmountUsd, usd), (Member.Contract, _contract ?? given.Contract),
            (Member.Violation, rule is { Deny: true } ? true : given.Violation),
        ]);
    }

    /// <summary>The call as it is recorded.</summary>
    public AuditEvent Item { get; }

    public Tier? EffectiveTier { get; }

    public bool IsEscalated { get; }

    public bool IsRead { get; }

    public Refusal? Refusal { get; }

    /// <inheritdoc cref="Call.Contracts"/>
    public string?[] Contracts => (_rule?.Contract, _contract, _given.Contract) switch
    {
        (null, _, null) => [],
        (null, _, var declared) => [declared],
        (_, null, { } declared) when !HasUnreadableContract() => [declared],
        (_, var found, null) => [found],
        (_, var found, var declared) => [found, declared],
    };

    private static Tier? Stricter(Tier? a, Tier? b) => a is null || (b is not null && Rank(b.Value) < Rank(a.Value)) ? b : a;

    private static int Rank(Tier tier) => tier == Tier.None ? int.MaxValue : (int)tier;

    private static Level? Highest(Level? a, Level? b) => a is null || b > a ? b : a;

    private static (decimal? Usd, Refusal? Problem) Amount(decimal? declared, JsonElement parameters, string? path)
    {
        JsonElement? value = null;
        if (path is not null && !ParamPath.TryFind(parameters, path, out value))
        {
            return (declared, new Refusal(ErrorCodes.AmountInvalid, $"{path} is given twice"));
        }

        var found = value is { } number ? MemberValue.ParseDecimal(number.Scalar()) : null;
        var usd = declared is null || found > declared ? found : declared;
        return (usd, (value, found) switch
        {
            (not null, null) => new Refusal(ErrorCodes.AmountInvalid, $"{path} is not a number of dollars"),
            _ when found < 0 || declared < 0 => Negative,
            _ when path is not null && usd is null => new Refusal(ErrorCodes.AmountInvalid, $"it has no amount at {path}"),
            _ => null,
        });
    }

    private bool HasUnreadableContract() => !ParamPath.TryFind(_given.Params?.ToElement() ?? default, _rule!.Contract!, out _);
}
