using System.Text;
using static Sealbook.Events.MemberTraits;

namespace Sealbook.Events;

/// <summary>What a member may hold.</summary>
internal enum MemberKind
{
    /// <summary>Set by the log. In a caller's input it is an unknown member.</summary>
    Own,
    Text,

    /// <summary>Text, which other systems often send as a whole number.</summary>
    Link,
    Word,
    Flag,
    Integer,
    Decimal,
    Time,
    Json,
    Authorization,
    Confirmation,
}

/// <summary>A member's name, kind and traits. Parsing, writing and querying all work from this one table.</summary>
internal sealed class MemberInfo(
    Member member, string name, MemberKind kind, MemberTraits traits = None, Func<WordTable>? words = null)
{
    public const int Count = (int)Member.Confirmation + 1;

    private const MemberTraits InHead = Head | Content | Testable;
    private const MemberTraits InBody = Body | Content;

    private static readonly MemberInfo[] Table =
    [
        new(Member.Seq, "seq", MemberKind.Own, Identity),
        new(Member.Ts, "ts", MemberKind.Own, Identity),
        new(Member.Keep, "keep", MemberKind.Own, Identity),
        new(Member.Id, "id", MemberKind.Own, Identity | Content),
        new(Member.Of, "of", MemberKind.Own, Identity),
        new(Member.Type, "type", MemberKind.Text, Identity | Content | Testable),
        new(Member.Result, "result", MemberKind.Word, Content | Testable | WithOutcome, EnumText.TableOf<AuditResult>),
        new(Member.Tool, "tool", MemberKind.Text, InHead),
        new(Member.Server, "server", MemberKind.Text, InHead),
        new(Member.Tier, "tier", MemberKind.Word, InHead, EnumText.TableOf<Tier>),
        new(Member.EffectiveTier, "effectiveTier", MemberKind.Word, InHead | Revisable, EnumText.TableOf<Tier>),
        new(Member.Level, "level", MemberKind.Word, InHead, EnumText.TableOf<Level>),
        new(Member.Risk, "risk", MemberKind.Word, InHead, EnumText.TableOf<Risk>),
        new(Member.Violation, "violation", MemberKind.Flag, InHead | WithOutcome),
        new(Member.User, "user", MemberKind.Link, InHead),
        new(Member.Username, "username", MemberKind.Link, InHead),
        new(Member.Channel, "channel", MemberKind.Link, InHead),
        new(Member.Agent, "agent", MemberKind.Link, InHead),
        new(Member.Role, "role", MemberKind.Link, InHead),
        new(Member.Device, "device", MemberKind.Link, InHead),
        new(Member.Connection, "connection", MemberKind.Link, InHead),
        new(Member.Session, "session", MemberKind.Link, InHead),
        new(Member.ParentSession, "parentSession", MemberKind.Link, InHead),
        new(Member.Trace, "trace", MemberKind.Link, InHead),
        new(Member.Request, "request", MemberKind.Link, InHead),
        new(Member.CausedBy, "causedBy", MemberKind.Link, InHead),
        new(Member.Proposal, "proposal", MemberKind.Link, InHead),
        new(Member.Module, "module", MemberKind.Link, InHead),
        new(Member.Manifest, "manifest", MemberKind.Link, InHead),
        new(Member.SessionKey, "sessionKey", MemberKind.Link, InHead),
        new(Member.SignerTier, "signerTier", MemberKind.Word, InHead, EnumText.TableOf<SignerTier>),
        new(Member.AmountUsd, "amountUsd", MemberKind.Decimal, InHead | Revisable),
        new(Member.ChainId, "chainId", MemberKind.Integer, InHead),
        new(Member.Contract, "contract", MemberKind.Text, InHead),
        new(Member.TxHash, "txHash", MemberKind.Text, InHead | WithOutcome),
        new(Member.BlockNumber, "blockNumber", MemberKind.Integer, InHead | WithOutcome | Lenient),
        new(Member.GasUsed, "gasUsed", MemberKind.Integer, InHead | WithOutcome | Lenient),
        new(Member.GasPrice, "gasPrice", MemberKind.Decimal, InHead | WithOutcome | Lenient),
        new(Member.GasUsd, "gasUsd", MemberKind.Decimal, InHead | WithOutcome | Lenient),
        new(Member.DurationMs, "durationMs", MemberKind.Decimal, InHead | WithOutcome | Lenient),
        new(Member.ExitCode, "exitCode", MemberKind.Integer, InHead | WithOutcome),
        new(Member.RateLimitRemaining, "rateLimitRemaining", MemberKind.Integer, InHead | WithOutcome | Lenient),
        new(Member.At, "at", MemberKind.Time, InHead | Identity),
        new(Member.Tick, "tick", MemberKind.Integer, InHead | Lenient),
        new(Member.Source, "source", MemberKind.Own, InHead),
        new(Member.SourceId, "sourceId", MemberKind.Link, InHead),
        new(Member.Guard, "guard", MemberKind.Own, Content),
        new(Member.Settings, "settings", MemberKind.Own, None),
        new(Member.Via, "via", MemberKind.Own, Content),
        new(Member.Pair, "pair", MemberKind.Own, None),
        new(Member.Prev, "prev", MemberKind.Own, None),
        new(Member.Retry, "retry", MemberKind.Own, None),
        new(Member.Body, "body", MemberKind.Own, None),
        new(Member.Salt, "salt", MemberKind.Own, Body),
        new(Member.ParamsHash, "paramsHash", MemberKind.Own, InBody | Arguments),
        new(Member.ParamKeys, "paramKeys", MemberKind.Own, InBody | Arguments),
        new(Member.Params, "params", MemberKind.Json, InBody | Arguments),
        new(Member.Details, "details", MemberKind.Json, InBody),
        new(Member.Reason, "reason", MemberKind.Text, InBody | Revisable | Lenient),
        new(Member.Error, "error", MemberKind.Text, InBody | Revisable | Lenient),
        new(Member.Ip, "ip", MemberKind.Text, InBody | Lenient),
        new(Member.Authorization, "authorization", MemberKind.Authorization, InBody | Revisable),
        new(Member.Confirmation, "confirmation", MemberKind.Confirmation, InBody | Revisable),
    ];

    private static readonly MemberInfo?[] Slots = Spread();

    public static ReadOnlySpan<MemberInfo> All => Table;

    /// <summary>The members that an event gives to a record's head, in the order in which they are written.</summary>
    public static MemberInfo[] OfHead { get; } = Array.FindAll(Table, info => info.Is(Head));

    /// <summary>The members that an event gives to a record's body, after its arguments.</summary>
    public static MemberInfo[] OfBody { get; } = Array.FindAll(Table, info => info.Is(InBody) && !info.Is(Arguments));

    public Member Member => member;

    public string Name => name;

    public byte[] Utf8Name { get; } = Encoding.ASCII.GetBytes(name);

    public MemberKind Kind => kind;

    public WordTable Words => words?.Invoke() ?? throw new InvalidOperationException($"{name} has no fixed values.");

    /// <summary>Whether it has all of these traits.</summary>
    public bool Is(MemberTraits wanted) => (traits & wanted) == wanted;

    public static MemberInfo Of(Member member) => Table[(int)member];

    public static MemberInfo? Find(ReadOnlySpan<byte> name)
    {
        for (var slot = SlotOf(name); Slots[slot] is { } candidate; slot++)
        {
            if (name.SequenceEqual(candidate.Utf8Name))
            {
                return candidate;
            }
        }

        return null;
    }

    public static MemberInfo? Find(string name) => Find(Encoding.UTF8.GetBytes(name));

    private static byte SlotOf(ReadOnlySpan<byte> name) =>
        name.IsEmpty ? default : (byte)((name.Length * 43) + (name[0] * 7) + (name[^1] * 29));

    /// <summary>An open-addressed table, since every member of every record is looked up.</summary>
    private static MemberInfo?[] Spread()
    {
        var slots = new MemberInfo?[byte.MaxValue + 1];
        foreach (var info in Table)
        {
            var slot = SlotOf(info.Utf8Name);
            while (slots[slot] is not null)
            {
                slot++;
            }

            slots[slot] = info;
        }

        return slots;
    }
}
