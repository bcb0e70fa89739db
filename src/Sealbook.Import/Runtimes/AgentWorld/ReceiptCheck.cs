using System.Text;
using System.Text.Json;
using Sealbook.Import.Integrity;
using Sealbook.Import.Mapping;
using Sealbook.Import.Reading;
using Sealbook.Json;
using Sealbook.Sealing;

namespace Sealbook.Import.Runtimes;

/// <summary>Checks the HMACs of Agent World's receipts and the chain of their roots. It protects no other event.</summary>
internal sealed class ReceiptCheck(Findings findings)
{
    private static readonly string FirstRoot = new('0', 64);

    private readonly JsonBuffer _json = new(1024);
    private readonly Dictionary<SourceFile, FileState> _files = [];

    public void Check(in SourceItem item)
    {
        if (!_files.TryGetValue(item.File, out var state))
        {
            state = new FileState();
            _files[item.File] = state;
        }

        state.HasEveryEvent &= item.Json.Get("id").Integer() == item.File.Records;
        var body = AgentWorldRuntime.BodyOf(item.Json);
        var receipt = body.Get("payload");
        if (body.Get("kind").String() != "ReceiptAppended")
        {
            findings.Expose("events other than receipts, which it never signs");
        }
        else if (receipt.Has("signature"))
        {
            state.HasSignature = true;
            CheckReceipt(item, receipt, state);
        }
        else if (state.HasSignature && !findings.Keys.IsEmpty)
        {
            item.File.MarkAltered(item.Line, "the receipt has no signature, although those before it are signed");
        }
        else
        {
            findings.Doubt(item.File, "receipts without a signature");
        }
    }

    public void Finish()
    {
        foreach (var (file, _) in _files.Where(file => !file.Value.HasSignature))
        {
            file.Lower(SourceVerdict.Unverifiable);
        }

        if (_files.Values.Any(state => state.HasSignature))
        {
            findings.Limit("a receipt's id, tick and cause, and missing receipts unless a later receipts_root follows from them");
        }
    }

    private void CheckReceipt(in SourceItem item, JsonElement receipt, FileState state)
    {
        var signature = receipt.Get("signature");
        _json.Rewind().StartObject().Compact(receipt, ["intent_id", "status", "payload", "cost_cents"]);
        if (signature.Has("receipts_root"))
        {
            CheckRoot(item, signature, Sha256.Of(_json.Span, "}"u8).ToHex(), state);
            _json.Compact(signature, ["consensus_height", "receipts_root", "signer_node_id", "threshold"]).Name("participants"u8);
            if (signature.Has("participants"))
            {
                _json.Compact(signature.Get("participants"), JsonForm.Sorted);
            }
            else
            {
                _json.Raw("[]"u8);
            }
        }

        if (signature.Get("algorithm").String() is null or "hmac_sha256")
        {
            findings.Signature(item, findings.Keys.MatchHmac(_json.EndObject().Span, signature.Get("signature_hex").String()));
        }
        else
        {
            findings.Doubt(item.File, "receipts signed with an algorithm other than HMAC-SHA256");
        }
    }

    private void CheckRoot(in SourceItem item, JsonElement signature, string leaf, FileState state)
    {
        var root = signature.Get("receipts_root").String();
        var height = signature.Get("consensus_height").Integer();

        // A file's first receipt may go on from another file of the same export.
        var candidates = state.Root is null ? _files.Values.Select(other => other.Root).Append(FirstRoot) : [state.Root];
        if (candidates.Any(previous =>
            Sha256.Of(Encoding.UTF8.GetBytes($"receipts-root:v1|{previous}|{height}|{leaf}")).ToHex() == root))
        {
            findings.Cover("receipts whose root follows from the one before");
        }
        else if (state.Root is null && !state.HasEveryEvent)
        {
            findings.Doubt(item.File, "exports whose first receipt follows one that is not here");
        }
        else
        {
            item.File.MarkAltered(
                item.Line,
                "its receipts_root is wrong: this receipt was changed, or one before it was removed");
        }

        state.Root = root ?? "";
    }

    private sealed class FileState
    {
        /// <summary>Whether the ids so far count up from 1.</summary>
        public bool HasEveryEvent { get; set; } = true;

        public bool HasSignature { get; set; }

        public string? Root { get; set; }
    }
}
