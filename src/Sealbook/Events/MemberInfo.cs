using System.Text;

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

/// <summary>A member's name and kind. Parsing, writing and querying all work from this one table.</summary>
internal sealed class MemberInfo(Member member, string name, MemberKind kind, Func<WordTable>? words = null)
{
    public const int Count = (int)Member.Confirmation + 1;

    private static readonly MemberInfo[] Table =
    [
        new(Member.Seq, "seq", MemberKind.Own),
        new(Member.Ts, "ts", MemberKind.Own),
        new(Member.Keep, "keep", MemberKind.Own),
        new(Member.Id, "id", MemberKind.Own),
        new(Member.Of, "of", MemberKind.Own),
        new(Member.Type, "type", MemberKind.Text),
        new(Member.Result, "result", MemberKind.Word, EnumText.TableOf<AuditResult>),
        new(Member.Tool, "tool", MemberKind.Text),
        new(Member.Server, "server", MemberKind.Text),
        new(Member.Tier, "tier", MemberKind.Word, EnumText.TableOf<Tier>),
        new(Member.EffectiveTier, "effectiveTier", MemberKind.Word, EnumText.TableOf<Tier>),
        new(Member.Level, "level", MemberKind.Word, EnumText.TableOf<Level>),
        new(Member.Risk, "risk", MemberKind.Word, EnumText.TableOf<Risk>),
        new(Member.Violation, "violation", MemberKind.Flag),
        new(Member.User, "user", MemberKind.Text),
        new(Member.Username, "username", MemberKind.Text),
        new(Member.Channel, "channel", MemberKind.Text),
        new(Member.Agent, "agent", MemberKind.Text),
        new(Member.Role, "role", MemberKind.Text),
        new(Member.Device, "device", MemberKind.Text),
        new(Member.Connection, "connection", MemberKind.Text),
        new(Member.Session, "session", MemberKind.Text),
        new(Member.ParentSession, "parentSession", MemberKind.Text),
        new(Member.Trace, "trace", MemberKind.Link),
        new(Member.Request, "request", MemberKind.Link),
        new(Member.CausedBy, "causedBy", MemberKind.Link),
        new(Member.Proposal, "proposal", MemberKind.Link),
        new(Member.Module, "module", MemberKind.Link),
        new(Member.Manifest, "manifest", MemberKind.Link),
        new(Member.SessionKey, "sessionKey", MemberKind.Text),
        new(Member.SignerTier, "signerTier", MemberKind.Word, EnumText.TableOf<SignerTier>),
        new(Member.AmountUsd, "amountUsd", MemberKind.Decimal),
        new(Member.ChainId, "chainId", MemberKind.Integer),
        new(Member.Contract, "contract", MemberKind.Text),
        new(Member.TxHash, "txHash", MemberKind.Text),
        new(Member.BlockNumber, "blockNumber", MemberKind.Integer),
        new(Member.GasUsed, "gasUsed", MemberKind.Integer),
        new(Member.GasPrice, "gasPrice", MemberKind.Decimal),
        new(Member.GasUsd, "gasUsd", MemberKind.Decimal),
        new(Member.DurationMs, "durationMs", MemberKind.Decimal),
        new(Member.ExitCode, "exitCode", MemberKind.Integer),
        new(Member.RateLimitRemaining, "rateLimitRemaining", MemberKind.Integer),
        new(Member.At, "at", MemberKind.Time),
        new(Member.Tick, "tick", MemberKind.Integer),
        new(Member.Source, "source", MemberKind.Own),
        new(Member.SourceId, "sourceId", MemberKind.Link),
        new(Member.Guard, "guard", MemberKind.Own),
        new(Member.Via, "via", MemberKind.Own),
        new(Member.Pair, "pair", MemberKind.Own),
        new(Member.Prev, "prev", MemberKind.Own),
        new(Member.Retry, "retry", MemberKind.Own),
        new(Member.Body, "body", MemberKind.Own),
        new(Member.Salt, "salt", MemberKind.Own),
        new(Member.ParamsHash, "paramsHash", MemberKind.Own),
        new(Member.ParamKeys, "paramKeys", MemberKind.Own),
        new(Member.Params, "params", MemberKind.Json),
        new(Member.Details, "details", MemberKind.Json),
        new(Member.Reason, "reason", MemberKind.Text),
        new(Member.Error, "error", MemberKind.Text),
        new(Member.Ip, "ip", MemberKind.Text),
        new(Member.Authorization, "authorization", MemberKind.Authorization),
        new(Member.Confirmation, "confirmation", MemberKind.Confirmation),
    ];

    private static readonly MemberInfo?[] Slots = Spread();

    public static ReadOnlySpan<MemberInfo> All => Table;

    public Member Member => member;

    public string Name => name;

    public byte[] Utf8Name { get; } = Encoding.ASCII.GetBytes(name);

    public MemberKind Kind => kind;

    public WordTable Words => words?.Invoke() ?? throw new InvalidOperationException($"{name} has no fixed values.");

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

    /// <summary>A caller's member in another case or with joints, as in <c>Tier</c>, which must not pass for a detail.</summary>
    public static MemberInfo? FindRespelt(string name)
    {
        var letters = name.Length > 32 ? "" : string.Concat(name.Where(IsNoJoint));
        return Array.Find(
            Table, info => info.Kind != MemberKind.Own && info.Name.Equals(letters, StringComparison.OrdinalIgnoreCase));

        static bool IsNoJoint(char letter, int index) => index == 0 || letter is not ('_' or '-');
    }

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
