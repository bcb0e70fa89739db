using System.Runtime.InteropServices;
using Sealbook.Import.Reading;

namespace Sealbook.Import.Integrity;

/// <summary>What checking one runtime's files showed. Every sentence is fixed text, since the log keeps it for ever.</summary>
internal sealed class Findings(SourceKeys keys)
{
    private readonly Dictionary<string, long> _covered = [];
    private readonly Dictionary<string, long> _notCovered = [];
    private readonly Dictionary<SourceFile, Notice> _firstMismatches = [];
    private bool _hasMatch;

    public SourceKeys Keys => keys;

    public IEnumerable<string> Covered => Lines(_covered);

    public IEnumerable<string> NotCovered => Lines(_notCovered);

    /// <summary>One wrong signature among right ones is tampering. Only wrong ones are more likely the wrong key.</summary>
    public bool KeysMatchNothing => !_hasMatch && _firstMismatches.Count > 0;

    /// <summary>Counts one more thing that was checked and holds.</summary>
    public void Cover(string things) => CollectionsMarshal.GetValueRefOrAddDefault(_covered, things, out _)++;

    /// <summary>Counts one more thing that the format does not protect.</summary>
    public void Expose(string things) => CollectionsMarshal.GetValueRefOrAddDefault(_notCovered, things, out _)++;

    /// <summary>Counts one more thing that keeps its file from being called intact.</summary>
    public void Doubt(SourceFile file, string things)
    {
        file.Lower(SourceVerdict.Unverifiable);
        Expose(things);
    }

    /// <summary>Names a limit of the format.</summary>
    public void Limit(string sentence) => _notCovered.TryAdd(sentence, 0);

    /// <summary>Notes whether a signature was made with one of the keys.</summary>
    public void Signature(in SourceItem item, bool matches, string problem = "its signature does not match the source key")
    {
        if (keys.IsEmpty)
        {
            Doubt(item.File, "signatures that prove nothing without --source-key");
        }
        else if (matches)
        {
            _hasMatch = true;
            Cover("signatures made with the source key");
        }
        else
        {
            Doubt(item.File, "signatures that the source key does not match");
            _firstMismatches.TryAdd(item.File, new Notice(item.File, item.Line, problem));
        }
    }

    /// <summary>Judges the signatures that did not match, now that it is known whether any did.</summary>
    public void Settle()
    {
        if (!_hasMatch)
        {
            return;
        }

        foreach (var (file, line, problem) in _firstMismatches.Values)
        {
            file.MarkAltered(line, problem);
        }
    }

    private static IEnumerable<string> Lines(Dictionary<string, long> tallies) => tallies
        .OrderBy(tally => tally.Value == 0)
        .Select(tally => tally.Value == 0 ? tally.Key : $"{tally.Key}: {tally.Value:N0}");
}
