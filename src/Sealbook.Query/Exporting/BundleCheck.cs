using System.Text;
using System.Text.Unicode;
using Sealbook.Checking;
using Sealbook.Format;
using Sealbook.Json;
using Sealbook.Proofs;
using Sealbook.Sealing;
using Sealbook.Storage;
using Sealbook.Verification;

namespace Sealbook.Query.Exporting;

/// <summary>
/// Checks a bundle offline, in one pass. Each line has one valid spelling, apart from how it ends.
/// </summary>
internal sealed class BundleCheck(LineReader lines, string name)
{
    public const string Caveat = "a bundle proves that its records are genuine, not that none was left out";

    // Past this the report names no lines, so that memory stays bounded.
    private const int MaxProvenChars = 4 * 1024 * 1024;
    private const int MaxPathLength = 64;

    private readonly Dictionary<string, VerifierKey> _keys = [];
    private readonly List<string> _proven = [];
    private readonly SortedSet<long> _outcomesAhead = [];
    private long _provenChars;
    private long _records;
    private long _signatures;
    private long _pruned;
    private long _lastRow = -1;

    /// <summary>Whether a file that starts like this is meant as a bundle, even if its first line is damaged.</summary>
    public static bool IsBundle(ReadOnlySpan<byte> start) =>
        start.IndexOf("sealbook/bundle@"u8) >= 0 || start.IndexOf("\nsigners {"u8) >= 0;

    /// <summary>Checks UTF-8 text against the key that <paramref name="trustedVkeyFor"/> gives for its origin.</summary>
    public static VerificationReport Verify(Stream utf8, Func<string, string?> trustedVkeyFor, string name = "bundle")
    {
        using var lines = new LineReader(utf8);
        var report = SignerTrail.UnlessMalformed(() => new BundleCheck(lines, name).Run(trustedVkeyFor));
        return report.Damage is { Kind: DamageKind.Malformed } damage
            ? report with { Damage = new Damage(damage.Kind, null, damage.Message, name, lines.Number) }
            : report;
    }

    private static void Require(bool condition, string problem)
    {
        if (!condition)
        {
            throw new FormatException(problem);
        }
    }

    /// <summary>
    /// The root of the log that ends with this record: its path's left siblings are that tree's other subtrees.
    /// </summary>
    private static Hash RootUpTo(long seq, Hash leaf, Hash[] path, long size)
    {
        var left = new List<Hash>();
        for (int level = 0, at = 0; at < path.Length; level++)
        {
            var index = seq >> level;
            if (long.IsOddInteger(index))
            {
                left.Insert(0, path[at]);
            }

            at += long.IsOddInteger(index) || index < (size - 1) >> level ? 1 : 0;
        }

        var edge = new TreeEdge(seq, left);
        edge.Append(leaf);
        return edge.Root();
    }

    private VerificationReport Run(Func<string, string?> trustedVkeyFor)
    {
        var (keys, note) = ReadOpening();
        var checkpoint = Checkpoint.Parse(note.Text);
        var report = SignerTrail.Judge(keys, note, checkpoint, trustedVkeyFor(checkpoint.Origin));
        var damage = report.Damage;
        var line = "";
        while (damage is null && !(line = Next()).StartsWith(BundleWriter.EndLabel, StringComparison.Ordinal))
        {
            damage = CheckRecord(line, keys, checkpoint);
        }

        if (damage is not null)
        {
            return report with { Damage = damage, Checked = [] };
        }

        Require(line == $"{BundleWriter.EndLabel}{_records}", $"it holds {_records} records, and its last line says otherwise");
        while (lines.MoveNext())
        {
            Require(lines.Current.Trim(" \r"u8).IsEmpty, "there is text after its last line");
        }

        return Completed(report, checkpoint.Origin);
    }

    private VerificationReport Completed(VerificationReport report, string origin) => report with
    {
        Signatures = report.Signatures + _signatures,
        Summaries = _pruned,
        Proven = _provenChars <= MaxProvenChars ? _proven : [],
        Checked = [$"the bundle's {Plural.Of(_records, "record")}: each is in log {origin}", .. report.Checked],
        Notes =
        [
            .. report.Notes,
            Caveat,
            .. _pruned == 0 ? [] : new[]
            {
                $"in {Plural.Of(_pruned, "record")} a hash stands for the arguments; only a check of the whole log "
                + "shows that retention did that",
            },
        ],
    };

    private (KeyHistory Keys, SignedNote Note) ReadOpening()
    {
        var header = Next().TrimStart('\uFEFF');
        while (header.Length == 0)
        {
            header = Next();
        }

        if (header.StartsWith($"{BundleWriter.Header}\r{BundleWriter.SignersLabel}", StringComparison.Ordinal))
        {
            throw AuditException.Invalid($"{name}: its lines end in a carriage return alone; save it with LF or CRLF");
        }

        Require(header == BundleWriter.Header, $"its first line must be {BundleWriter.Header}");
        var signers = Next();
        Require(signers.StartsWith(BundleWriter.SignersLabel, StringComparison.Ordinal), "its second line must name the signers");
        var keys = SignerTrail.Read(JsonText.Parse(Encoding.UTF8.GetBytes(signers[BundleWriter.SignersLabel.Length..])));
        Require(signers == BundleWriter.SignersLine(keys), "the line of signers has been edited");
        var note = SignedNote.Parse($"{Next()}\n{Next()}\n{Next()}\n{Next()}\n{Next(isSignature: true)}\n");
        Require(note.Signatures.Count == 1 && Next().Length == 0, "the checkpoint must have one signature, then an empty line");
        return (keys, note);
    }

    private Damage? CheckRecord(string line, KeyHistory keys, Checkpoint checkpoint)
    {
        var record = PortableLine.Parse(line);
        var number = lines.Number;
        var leaf = record.Leaf();
        var path = Next().Split(' ') is [BundleWriter.ProofLabel, .. { Length: <= MaxPathLength } hashes]
            ? Array.ConvertAll(hashes, Hash.Parse)
            : throw new FormatException("a record must be followed by its proof");
        Require(record.Form != RecordForm.Stub, "a stub is not a row");
        _records++;
        _pruned += record.Form == RecordForm.Whole ? 0 : 1;
        _provenChars += line.Length;
        if (_provenChars <= MaxProvenChars)
        {
            _proven.Add(line);
        }

        if (!MerkleTree.CheckInclusion(leaf, record.Seq, checkpoint.Size, path, checkpoint.Root))
        {
            return new Damage(DamageKind.Altered, record.Seq, "the record is not the one in the signed tree", name, number);
        }

        if (!record.Sig.IsEmpty && !IsSigned(record, path, keys, checkpoint))
        {
            return new Damage(DamageKind.Altered, record.Seq, "the record's own signature is wrong", name, number);
        }

        return IsInOrder(record)
            ? null
            : new Damage(DamageKind.Repeated, record.Seq, "the record is repeated or out of order", name, number);
    }

    private bool IsSigned(in RecordLine record, Hash[] path, KeyHistory keys, Checkpoint checkpoint)
    {
        var vkey = keys.KeyFor(record.Seq + 1);
        var key = _keys.GetValueOrDefault(vkey) ?? (_keys[vkey] = VerifierKey.Parse(vkey));
        _signatures++;
        var root = RootUpTo(record.Seq, record.Leaf(), path, checkpoint.Size);
        return key.Verify(new Checkpoint(checkpoint.Origin, record.Seq + 1, root).ToUtf8(), record.Signature());
    }

    // Rows ascend, and an outcome follows its intent, so it must not come again as a row further on.
    private bool IsInOrder(in RecordLine record)
    {
        var isInOrder = record.Seq > _lastRow && !_outcomesAhead.Contains(record.Seq);
        if (_lastRow >= 0 && record.Of() == _lastRow)
        {
            _outcomesAhead.Add(record.Seq);
            return isInOrder;
        }

        _lastRow = record.Seq;
        while (_outcomesAhead.Count > 0 && _outcomesAhead.Min < _lastRow)
        {
            _outcomesAhead.Remove(_outcomesAhead.Min);
        }

        return isInOrder;
    }

    private string Next(bool isSignature = false)
    {
        Require(lines.MoveNext(), "it is cut short");
        if (isSignature)
        {
            UserInput.RequireOwnDash(lines.Current);
        }

        Require(Utf8.IsValid(lines.Current), "it is not UTF-8");
        return Encoding.UTF8.GetString(lines.Current.TrimEnd(" \r"u8));
    }
}
