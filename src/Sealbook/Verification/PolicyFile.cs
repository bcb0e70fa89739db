using System.Globalization;
using Sealbook.Checking;
using Sealbook.Sealing;

namespace Sealbook.Verification;

/// <summary>
/// Reads a C2SP tlog-policy. A key of another algorithm may be listed: it keeps its place in the groups, and never signs.
/// </summary>
internal sealed class PolicyFile
{
    private const int MaxItems = 256;

    private readonly List<string> _logs = [];
    private readonly List<VerifierKey> _witnesses = [];
    private readonly List<string> _otherLogs = [];
    private readonly List<string> _otherWitnesses = [];
    private readonly Dictionary<string, Quorum> _named = new() { ["none"] = Quorum.None };
    private readonly HashSet<string> _members = [];
    private Quorum? _quorum;

    /// <exception cref="AuditException">The text is not a policy.</exception>
    public static WitnessPolicy Parse(string text)
    {
        var file = new PolicyFile();
        foreach (var (index, line) in UserInput.Lines(text).Index())
        {
            try
            {
                file.Read(line.Split([' ', '\t', '\r', '\n'], StringSplitOptions.RemoveEmptyEntries));
            }
            catch (FormatException error)
            {
                throw AuditException.Invalid($"the policy, line {index + 1}: {error.Message}");
            }
        }

        return file.ToPolicy();
    }

    private static string NewKey(string vkey, byte type, IEnumerable<string> known)
    {
        if (!WitnessKeys.IsOfOtherAlgorithm(vkey) && WitnessKeys.ProblemWith(vkey, type) is { } problem)
        {
            throw new FormatException($"the key {problem}");
        }

        return known.Any(other => WitnessKeys.AreSame(other, vkey)) ? throw new FormatException("the key is listed twice") : vkey;
    }

    private static int Threshold(string word, int members) => word switch
    {
        "any" => 1,
        "all" => members,
        _ when int.TryParse(word, NumberStyles.None, CultureInfo.InvariantCulture, out var count)
            && count >= 1 && count <= members => count,
        _ => throw new FormatException($"the threshold must be any, all, or a number from 1 to {members}"),
    };

    private void Read(string[] words)
    {
        switch (words)
        {
            case [] or [['#', ..], ..]:
                break;
            case var _ when _named.Count + _logs.Count + _otherLogs.Count > MaxItems:
                throw new FormatException($"a policy has at most {MaxItems} logs, witnesses and groups");
            case ["log", var vkey, .. { Length: <= 1 }] when WitnessKeys.IsOfOtherAlgorithm(vkey):
                _otherLogs.Add(NewKey(vkey, VerifierKey.Ed25519Type, _otherLogs));
                break;
            case ["witness", var name, var vkey, .. { Length: <= 1 }] when WitnessKeys.IsOfOtherAlgorithm(vkey):
                _otherWitnesses.Add(NewKey(vkey, VerifierKey.CosignerType, _otherWitnesses));
                Define(name, Quorum.Never);
                break;
            case ["log", var vkey, .. { Length: <= 1 }]:
                _logs.Add(NewKey(vkey, VerifierKey.Ed25519Type, _logs));
                break;
            case ["witness", var name, var vkey, .. { Length: <= 1 }]:
                _witnesses.Add(VerifierKey.Parse(NewKey(vkey, VerifierKey.CosignerType, _witnesses.Select(key => key.Vkey))));
                Define(name, Quorum.Of(_witnesses[^1]));
                break;
            case ["group", var name, var threshold, .. { Length: > 0 } members]:
                Define(name, new Quorum(Threshold(threshold, members.Length), Array.ConvertAll(members, Member)));
                break;
            case ["quorum", var name]:
                _quorum = _quorum is null ? Named(name) : throw new FormatException("there is already a quorum");
                break;
            default:
                throw new FormatException(
                    "expected `log VKEY`, `witness NAME VKEY`, `group NAME THRESHOLD MEMBER…` or `quorum NAME`");
        }
    }

    private WitnessPolicy ToPolicy()
    {
        if (_quorum is null)
        {
            throw AuditException.Invalid("the policy has no quorum; end it with `quorum NAME` or `quorum none`");
        }

        // With no log left, the check would fall back on a key that the policy does not name.
        if (_logs.Count == 0 && _otherLogs.Count > 0)
        {
            throw AuditException.Invalid("none of the policy's logs has an Ed25519 key, and this version can check no other");
        }

        if (!_quorum.IsMetBy(_witnesses))
        {
            throw AuditException.Invalid(
                "the policy's quorum needs a witness whose key is not Ed25519, and this version can check no other");
        }

        return new WitnessPolicy(_witnesses, _quorum, _logs) { Unchecked = _otherWitnesses.ConvertAll(SealKey.NameOf) };
    }

    private void Define(string name, Quorum quorum)
    {
        if (!_named.TryAdd(name, quorum))
        {
            throw new FormatException($"the name {name} is taken");
        }
    }

    private Quorum Named(string name) =>
        _named.GetValueOrDefault(name) ?? throw new FormatException($"{name} is not defined on an earlier line");

    private Quorum Member(string name) =>
        name != "none" && _members.Add(name) ? Named(name) : throw new FormatException($"{name} cannot be a member again");
}
