using System.Text.Json;
using Sealbook.Json;

namespace Sealbook.Events;

/// <summary>Another program's name for a member.</summary>
/// <param name="Info">The member.</param>
/// <param name="IsCertain">Whether the name can mean nothing else, so that a value which does not fit is an error.</param>
internal readonly record struct Alias(MemberInfo Info, bool IsCertain);

/// <summary>Other names and spellings of members. What the guard decides from must not pass for a detail.</summary>
internal static class MemberSpelling
{
    private const int LongestName = 32;

    /// <summary>A name in lower case, without the joints between its words. Too long a name gives nothing.</summary>
    public static string Letters(string name)
    {
        if (name.Length > LongestName)
        {
            return "";
        }

        Span<char> letters = stackalloc char[LongestName];
        var length = 0;
        foreach (var letter in name)
        {
            var isJoint = length > 0 && letter is '_' or '-' or ' ' or '.';
            if (!isJoint)
            {
                letters[length++] = char.ToLowerInvariant(letter);
            }
        }

        return new string(letters[..length]);
    }

    /// <summary>A caller's member in another case or with joints, as in <c>Tier</c> or <c>amount_usd</c>.</summary>
    public static MemberInfo? FindRespelt(string letters)
    {
        foreach (var info in MemberInfo.All)
        {
            if (info.Kind != MemberKind.Own && info.Name.Equals(letters, StringComparison.OrdinalIgnoreCase))
            {
                return info;
            }
        }

        return null;
    }

    public static Alias? FindAlias(string letters) => letters switch
    {
        "sessionkeyid" => Certain(Member.SessionKey),
        "usd" or "usdamount" or "amountinusd" or "valueusd" or "usdvalue" => Certain(Member.AmountUsd),
        "toolname" => Certain(Member.Tool),
        "securitytier" or "tooltier" => Certain(Member.Tier),
        "contractaddress" => Certain(Member.Contract),
        "transactionhash" => Certain(Member.TxHash),
        "chain" => Likely(Member.ChainId),
        "servername" or "mcpserver" or "mcpservername" => Likely(Member.Server),
        "securitylevel" => Likely(Member.Level),
        "risklevel" => Likely(Member.Risk),
        "policyviolation" => Likely(Member.Violation),
        _ => null,
    };

    /// <summary>
    /// Refuses an intent under a session key that gives its amount or its chain only in a form that the key's limits
    /// cannot be held against, such as <c>"amount":"5 ETH"</c> or <c>"chain":"base"</c>.
    /// </summary>
    public static void RequireReadableTerms(AuditEvent intent)
    {
        if (intent.SessionKey is null || intent.Details is null)
        {
            return;
        }

        foreach (var detail in intent.Details.ToElement().Members())
        {
            var isGiven = detail.Value.ValueKind != JsonValueKind.Null;
            if (isGiven && TermMeantBy(Letters(detail.Key())) is { } member && intent[member] is null)
            {
                var info = MemberInfo.Of(member);
                throw AuditException.Invalid(
                    $"the session key's limits cannot be checked against \"{detail.Key()}\"; "
                    + $"give \"{info.Name}\" too, as {MemberValue.Expected(info)}");
            }
        }
    }

    private static Member? TermMeantBy(string letters) => letters switch
    {
        "amount" => Member.AmountUsd,
        "chain" or "chainname" or "network" or "networkid" => Member.ChainId,
        _ => null,
    };

    private static Alias Certain(Member member) => new(MemberInfo.Of(member), IsCertain: true);

    private static Alias Likely(Member member) => new(MemberInfo.Of(member), IsCertain: false);
}
