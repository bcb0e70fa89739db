using System.Text;
using System.Text.Json;
using Sealbook.Import.Integrity;
using Sealbook.Import.Mapping;
using Sealbook.Import.Reading;
using Sealbook.Json;
using Sealbook.Sealing;

namespace Sealbook.Import.Runtimes;

/// <summary>Checks ZeroClaw's SHA-256 chain, within files and from one to the next, and its HMACs.</summary>
internal sealed class ZeroClawChain(Findings findings)
{
    private static readonly string[] Hashed =
        ["action", "actor", "event_id", "event_type", "result", "security", "sequence", "timestamp"];

    private readonly JsonBuffer _json = new(1024);
    private readonly Dictionary<SourceFile, Link> _ends = [];
    private readonly List<(SourceFile File, long Line, Link Wanted)> _looseStarts = [];
    private SourceFile? _file;
    private SourceFile? _lastUnchained;
    private bool _wasChained;
    private bool _wasSigned;

    public void Check(in SourceItem item)
    {
        var goesOn = _file is not null && (item.File == _file || item.File.Predecessor == _file);
        if (!goesOn)
        {
            _wasChained = false;
            _wasSigned = false;
        }

        _file = item.File;
        if (IsChained(item.Json))
        {
            _wasChained = true;
            CheckLink(item);
            CheckSignature(item);
        }
        else if (_wasChained)
        {
            item.File.MarkAltered(item.Line, "it has no hash, although the records before it are chained");
        }
        else
        {
            _lastUnchained = item.File;
            findings.Doubt(item.File, "records from before the chain was introduced");
            if (item.Json.Has("signature"))
            {
                findings.Doubt(item.File, "signatures of records that have no hash, which cannot be checked");
            }
        }
    }

    public void Finish()
    {
        foreach (var (file, line, wanted) in _looseStarts.Where(start => !_ends.ContainsValue(start.Wanted)))
        {
            if (_ends.Any(end => end.Key.Family == file.Family && end.Key != file && end.Value.Sequence <= wanted.Sequence))
            {
                file.MarkAltered(line, "it does not follow the last record of the rotated file before it");
            }
            else
            {
                findings.Doubt(file, "files that start in the middle of a chain, whose earlier records are not here");
            }
        }

        if (_ends.Count > 0)
        {
            findings.Limit("agent_alias, unknown members, and records cut from the end of a chain");
        }
    }

    private void CheckLink(in SourceItem item)
    {
        var previous = TextOf(item.Json, "prev_hash");
        var hash = TextOf(item.Json, "entry_hash");
        var sequence = SequenceOf(item.Json);
        var wanted = new Link(sequence - 1, previous);
        var hasEnd = _ends.TryGetValue(item.File, out var end);
        _ends[item.File] = new Link(sequence, hash);
        var followsAnother = hasEnd ? end != wanted : _lastUnchained == item.File;
        if (Sha256.Of(_json.Rewind().Raw(previous).Raw((byte)'{').Compact(item.Json, Hashed).EndObject().Span).ToHex() != hash)
        {
            item.File.MarkAltered(item.Line, "the record does not match its entry_hash");
        }
        else if (!wanted.IsStart && followsAnother)
        {
            item.File.MarkAltered(item.Line, "it does not follow the record before it: one was removed, added or moved");
        }
        else
        {
            findings.Cover("records whose hash and link hold");
            NoteStart(item, wanted, isFirst: !hasEnd);
        }
    }

    private void NoteStart(in SourceItem item, Link wanted, bool isFirst)
    {
        if (wanted.IsStart && !isFirst)
        {
            findings.Doubt(item.File, "places inside a file where the chain starts afresh, and records could be missing");
        }
        else if (!wanted.IsStart && isFirst)
        {
            _looseStarts.Add((item.File, item.Line, wanted));
        }
    }

    private void CheckSignature(in SourceItem item)
    {
        if (item.Json.Has("signature"))
        {
            _wasSigned = true;
            var hash = Encoding.UTF8.GetBytes(TextOf(item.Json, "entry_hash"));
            findings.Signature(item, findings.Keys.MatchHmac(hash, item.Json.Get("signature").String()));
        }
        else if (findings.Keys.IsEmpty)
        {
            findings.Expose("unsigned records, whose hashes anyone who can edit the file can compute again");
        }
        else if (_wasSigned)
        {
            // Whoever lacks the key can still edit a record, chain it again and drop its signature.
            item.File.MarkAltered(item.Line, "it has no signature, although the records before it are signed");
        }
        else
        {
            findings.Doubt(item.File, "unsigned records, which the source key cannot vouch for");
        }
    }

    // Any one of these shows that the record had the others. A signature does not: ZeroClaw's design has one and no chain.
    private static bool IsChained(JsonElement record) =>
        record.Has("entry_hash") || record.Has("prev_hash") || record.Has("sequence");

    private static string TextOf(JsonElement record, string name) => record.Get(name).String() ?? "";

    private static long SequenceOf(JsonElement record) => record.Get("sequence").Integer() ?? -1;

    /// <summary>A record's sequence and hash.</summary>
    private readonly record struct Link(long Sequence, string Hash)
    {
        // In a file that began unchained, ZeroClaw takes the last old record for number 0, with an empty hash.
        public bool IsStart => this is (0, "") || (Sequence == -1 && Hash.Length == 64 && !Hash.AsSpan().ContainsAnyExcept('0'));
    }
}
