using Sealbook.Events;
using Sealbook.Settings;

namespace Sealbook.Guard.Classifying;

/// <summary>
/// What the <c>[[tools]]</c> rules make of one call. Where the caller and the rule differ, the stricter counts.
/// </summary>
internal readonly struct ToolVerdict
{
    private static readonly Refusal Denied = new(ErrorCodes.ToolDenied, "the settings deny its tool");

    private static readonly Refusal Unclear = new(
        ErrorCodes.ToolDenied, "redaction hid a part of its tool's or server's name, which a stricter rule may be meant for");

    private readonly AuditEvent _given;
    private readonly bool _isUnclear;
    private readonly ParamValue _amount;
    private readonly decimal? _amountInArguments;
    private readonly ParamValue _contract;

    public ToolVerdict(AuditEvent given, ToolName? name, IReadOnlyList<ToolRule> rules)
    {
        _given = given;
        (Rule, _isUnclear) = name is { } known ? Choose(rules, known) : default;
        if (Rule?.AmountUsd is { } amountPath)
        {
            _amount = ParamPath.Find(given.Params, amountPath);
            _amountInArguments = _amount.Text is null ? null : MemberValue.ParseDecimal(_amount.Text);
        }

        if (Rule?.Contract is { } contractPath)
        {
            _contract = ParamPath.Find(given.Params, contractPath);
        }

        Usd = given.AmountUsd is null || _amountInArguments > given.AmountUsd ? _amountInArguments : given.AmountUsd;
        IsOverThreshold = Usd > Rule?.EscalateAboveUsd;
        Tier = Stricter(given.Tier, Rule?.Tier);
        EffectiveTier = Stricter(Stricter(Tier, given.EffectiveTier), EscalatedTier);
    }

    public ToolRule? Rule { get; }

    public decimal? Usd { get; }

    public Tier? EffectiveTier { get; }

    /// <summary>Whether its amount is above its rule's <c>escalate_above_usd</c>, whatever tier it has anyway.</summary>
    public bool IsOverThreshold { get; }

    /// <summary>Whether its amount moved it to a stricter tier.</summary>
    public bool IsEscalated => Stricter(Tier, EscalatedTier) != Tier;

    public bool HasUnreadAmount => _amount.Problem is not null || (_amount.Text is not null && _amountInArguments is null);

    public Refusal? Refusal
    {
        get
        {
            if (Rule is { Deny: true })
            {
                return Denied;
            }

            if (_isUnclear)
            {
                return Unclear;
            }

            return AmountProblem() is { } problem ? new Refusal(ErrorCodes.AmountInvalid, problem) : null;
        }
    }

    private Tier? Tier { get; }

    private Tier? EscalatedTier => IsOverThreshold ? Rule!.EscalateTo ?? NextTierAfter(Tier) : null;

    private Level? Level => _given.Level is null || Rule?.Level > _given.Level ? Rule?.Level : _given.Level;

    private Risk? Risk => _given.Risk is null || Rule?.Risk > _given.Risk ? Rule?.Risk : _given.Risk;

    /// <inheritdoc cref="Call.Contracts"/>
    public string?[] Contracts()
    {
        var declared = _given.Contract;
        var hasNoneInArguments = Rule?.Contract is null || (_contract == default && declared is not null);
        if (hasNoneInArguments)
        {
            return declared is null ? [] : [declared];
        }

        return declared is null ? [_contract.Text] : [_contract.Text, declared];
    }

    /// <inheritdoc cref="Call.IsRead"/>
    public bool IsRead(Level? hint)
    {
        // A rule that gives a tier or a level is not overruled by a caller who says "read".
        var saysRead = Rule is { Level: null, Tier: { } ruled }
            ? ruled == Sealbook.Tier.None
            : Level == Sealbook.Level.Read || Tier == Sealbook.Tier.None;
        var mayWrite = (Level ?? hint) is not (null or Sealbook.Level.Read);
        return saysRead && !mayWrite && Usd is not > 0;
    }

    /// <summary>The call as it is recorded.</summary>
    public AuditEvent Classified(Level? hint, bool isIntent)
    {
        var statesEffectiveTier = _given.EffectiveTier is not null;
        if (Rule is null && hint is null && !(isIntent && statesEffectiveTier))
        {
            return _given;
        }

        return _given.With(
        [
            (Member.Tier, Tier),
            (Member.EffectiveTier, statesEffectiveTier || EffectiveTier != Tier ? EffectiveTier : null),
            (Member.Level, Level ?? hint),
            (Member.Risk, Risk),
            (Member.AmountUsd, Usd),
            (Member.Contract, _contract.Text ?? _given.Contract),
            (Member.Violation, Rule is { Deny: true } ? true : _given.Violation),
        ]);
    }

    /// <summary>
    /// The first rule that matches. A stricter one above it that differs only in letter case counts instead, unless the two
    /// are meant to be told apart. If redaction keeps a restricting rule above it from being tried, the call is unclear.
    /// </summary>
    private static (ToolRule? Rule, bool IsUnclear) Choose(IReadOnlyList<ToolRule> rules, ToolName name)
    {
        ToolRule? nearMiss = null;
        ToolRule? first = null;
        for (var i = 0; i < rules.Count && first is null; i++)
        {
            if (rules[i].AppliesTo(name))
            {
                first = rules[i];
            }
            else if (rules[i].Strictness > (nearMiss?.Strictness ?? 0) && rules[i].MayBeMeantFor(name))
            {
                nearMiss = rules[i];
            }
        }

        if (nearMiss is not null && name.IsPartlyHidden)
        {
            return (first, true);
        }

        var isOverruled = nearMiss?.Strictness > (first?.Strictness ?? 0) && !IsToldApart(first, nearMiss!, name);
        return (isOverruled ? nearMiss : first, false);
    }

    // Bash and bash are different agents' shells, and settings written for the first rely on leaving the second alone.
    private static bool IsToldApart(ToolRule? first, ToolRule nearMiss, ToolName name)
    {
        var isForAnotherHost = nearMiss.Match == "Bash" && name.Tool == "bash";
        var hasOwnRule = first?.Match == name.Tool && nearMiss.Match != name.Tool;
        return isForAnotherHost || hasOwnRule;
    }

    private static Tier NextTierAfter(Tier? tier) => tier == Sealbook.Tier.Two ? Sealbook.Tier.One : Sealbook.Tier.Two;

    private static Tier? Stricter(Tier? one, Tier? other) => Rank(other) < Rank(one) ? other : one;

    private static int Rank(Tier? tier) => tier switch
    {
        null => int.MaxValue,
        Sealbook.Tier.None => int.MaxValue - 1,
        _ => (int)tier,
    };

    private string? AmountProblem()
    {
        var path = Rule?.AmountUsd;
        if (HasUnreadAmount)
        {
            return $"{path} {_amount.Problem ?? "is not a number of dollars"}";
        }

        if (_amountInArguments < 0 || _given.AmountUsd < 0)
        {
            return "its amount is negative";
        }

        return path is not null && Usd is null ? $"it has no amount at {path}" : null;
    }
}
