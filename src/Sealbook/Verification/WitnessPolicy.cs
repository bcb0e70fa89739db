using Sealbook.Checking;
using Sealbook.Sealing;
using Sealbook.Settings;

namespace Sealbook.Verification;

/// <summary>A witness, or a group that has cosigned once <see cref="Needed"/> of its members have.</summary>
internal sealed record Quorum(int Needed, IReadOnlyList<Quorum> Members, VerifierKey? Key = null)
{
    public static Quorum None { get; } = new(0, []);

    /// <summary>A witness whose cosignature cannot be checked.</summary>
    public static Quorum Never { get; } = new(1, []);

    public static Quorum Of(VerifierKey key) => new(1, [], key);

    public bool IsMetBy(IReadOnlyCollection<VerifierKey> cosigners) =>
        Key is null ? Members.Count(member => member.IsMetBy(cosigners)) >= Needed : cosigners.Contains(Key);
}

/// <summary>Whose cosignatures count, and how many are required. None of it ever comes from the log.</summary>
internal sealed record WitnessPolicy(IReadOnlyList<VerifierKey> Witnesses, Quorum Quorum, IReadOnlyList<string> Logs)
{
    /// <summary>A cosignature that is older counts for nothing.</summary>
    public TimeSpan? MaxAge { get; init; }

    /// <summary>The names of the listed witnesses whose keys are of another algorithm.</summary>
    public IReadOnlyList<string> Unchecked { get; init; } = [];

    public bool IsRequired => Quorum.Needed > 0;

    /// <summary>The auditor's policy file, or else the auditor's keys, or else the settings.</summary>
    /// <exception cref="AuditException">An option is malformed, or they contradict each other.</exception>
    public static WitnessPolicy Of(VerifyOptions options, AuditSettings settings)
    {
        var policy = options switch
        {
            { WitnessPolicy: null } => OfKeys(options, settings),
            { Witnesses.Count: 0, Quorum: null } => PolicyFile.Parse(options.WitnessPolicy),
            _ => throw AuditException.Invalid("a policy names its own witnesses and quorum; give it or them, not both"),
        };
        return options.WitnessedWithin is not null && !policy.IsRequired
            ? throw AuditException.Invalid("a limit on the age of cosignatures needs a quorum of at least one witness")
            : policy with { MaxAge = options.WitnessedWithin };
    }

    /// <summary>The key to trust for a log. One that is not listed gets another's, which it then fails to match.</summary>
    public string? VkeyFor(string? origin) =>
        Logs.FirstOrDefault(vkey => SealKey.NameOf(vkey) == origin) ?? (Logs.Count > 0 ? Logs[0] : null);

    private static WitnessPolicy OfKeys(VerifyOptions options, AuditSettings settings)
    {
        var isGiven = options.Witnesses.Count > 0;
        var keys = (isGiven ? options.Witnesses.Select(Given) : settings.Witnesses.Select(witness => witness.Vkey)).ToList();
        var leastInSettings = Math.Max(settings.Witnessing.Quorum, options.WitnessedWithin is null ? 0 : 1);
        var needed = options.Quorum ?? (isGiven ? keys.Count : leastInSettings);
        if (keys.Exists(key => keys.Count(other => WitnessKeys.AreSame(key, other)) > 1))
        {
            throw AuditException.Invalid("one witness key is given twice, and would count twice");
        }

        var witnesses = keys.ConvertAll(VerifierKey.Parse);
        return needed >= 0 && needed <= keys.Count
            ? new WitnessPolicy(witnesses, new Quorum(needed, witnesses.ConvertAll(Quorum.Of)), [])
            : throw AuditException.Invalid(
                $"the quorum must be from 0 to the number of witness keys, which is {keys.Count}; "
                + "give keys with --witness, or in [[witness]] tables");
    }

    private static string Given(string text)
    {
        var vkey = UserInput.Parse("a witness key", () => UserInput.KeyText(text));
        return WitnessKeys.ProblemWith(vkey, VerifierKey.CosignerType) is { } problem
            ? throw AuditException.Invalid($"a witness key {problem}")
            : vkey;
    }
}
