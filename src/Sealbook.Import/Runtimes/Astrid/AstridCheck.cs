using System.Text.Json;
using Sealbook.Import.Integrity;
using Sealbook.Import.Ledger;
using Sealbook.Import.Mapping;
using Sealbook.Import.Reading;
using Sealbook.Json;
using Sealbook.Sealing;

namespace Sealbook.Import.Runtimes;

/// <summary>Checks the signatures of Astrid's entries, prune receipts and heads, and feeds its chains.</summary>
internal sealed class AstridCheck(Findings findings)
{
    private readonly AstridSignatures _signatures = new();
    private readonly AstridChains _chains = new(findings);
    private long _entriesInPage;

    public void CheckEntry(in SourceItem item)
    {
        var record = item.Json;
        var entry = AstridRuntime.EntryOf(record);
        var chain = ChainOf(entry.Get("session_id"), entry.Get("principal"));
        _entriesInPage = item.File.Records == 1 ? 1 : _entriesInPage + 1;
        findings.Limit("outcome text, fractions of a second, and entries cut from the end of a chain that has no signed head");
        Hash hash = default;
        if (entry.Has("v2"))
        {
            findings.Doubt(item.File, "entries in the v2 format, whose signatures Sealbook cannot check");
            _chains.AddUnknown(item.File, chain);
        }
        else if (Judge(item, "the entry", () => _signatures.SignerOfEntry(record, out hash)))
        {
            var index = AstridRuntime.IsExported(record) ? record.Get("index").Integer() : null;
            _chains.Add(item, chain, HashOf(entry.Get("previous_hash")), hash, entry.Get("timestamp").Instant()!.Value, index);
        }
        else
        {
            _chains.AddUnknown(item.File, chain);
        }
    }

    /// <summary>Takes what an export page says about the entries that it has just listed.</summary>
    public void CheckPage(in SourceItem item)
    {
        var page = item.Json;
        var entries = _entriesInPage;
        _entriesInPage = 0;
        if (page.Get("from").Integer() is not { } from)
        {
            return;
        }

        if (page.Has("prune_receipt") && Judge(item, "the prune receipt", () => AstridSignatures.SignerOfPruneReceipt(page)))
        {
            _chains.AddPruned(HashOf(page.Get("prune_receipt").Get("omitted_terminal_hash")));
        }

        if (page.Get("next_index").Integer() is { } next && next - from != entries && item.File.Alteration is null)
        {
            item.File.MarkAltered(item.Line, $"the page says that it has {next - from:N0} entries, and has {entries:N0}");
        }

        if (page.Get("complete").Flag() == false)
        {
            _chains.MarkIncomplete(ChainOf(page.Get("session"), page.Get("principal")), item.File);
        }
    }

    public void CheckHeads(in SourceItem item)
    {
        var heads = item.Json;
        if (Judge(item, "the list of heads", () => _signatures.SignerOfHeads(heads)))
        {
            var signedAt = DateTimeOffset.UnixEpoch.AddTicks((long)(heads.Get("snapshot_time_ns").GetUInt64() / 100));
            foreach (var head in heads.Get("chains").Elements().Where(head => head.Get("count").Integer() > 0))
            {
                var chain = ChainOf(head.Get("session"), head.Get("principal"));
                _chains.Expect(item.File, chain, HashOf(head.Get("head_hash_hex")), signedAt);
            }
        }
    }

    public void Finish() => _chains.Finish();

    private static ulong ChainOf(JsonElement session, JsonElement principal) =>
        FingerprintSet.Of($"{session.String()?.ToLowerInvariant()}{(principal.IsPresent() ? "/" : "")}{principal.String()}");

    private static Hash HashOf(JsonElement hex) =>
        SourceKeys.FromHex(hex.String()) is { Length: Hash.Size } bytes ? Hash.From(bytes) : default;

    /// <summary>A signature that fails under the key that stands beside it is damage, whichever keys the user trusts.</summary>
    private bool Judge(in SourceItem item, string what, Func<byte[]?> findSigner)
    {
        try
        {
            if (findSigner() is { } key)
            {
                findings.Signature(item, findings.Keys.Contains(key), $"{what} is signed with a key that is not a source key");
                return true;
            }

            item.File.MarkAltered(item.Line, $"{what} does not match its signature");
        }
        catch (Exception error) when (error.IsShapeError())
        {
            item.File.MarkAltered(item.Line, $"{what} has a signed member that is missing or malformed");
        }

        return false;
    }
}
