using System.Text.Json;
using Sealbook.Import.Integrity;
using Sealbook.Import.Mapping;
using Sealbook.Import.Reading;

namespace Sealbook.Import.Runtimes;

/// <summary>How to recognise, check and map one runtime's log. An instance serves one import.</summary>
/// <param name="name">The <c>source</c> of its rows.</param>
/// <param name="title">What people call it.</param>
/// <param name="keys">The keys that the user trusts.</param>
internal abstract class Runtime(string name, string title, SourceKeys keys)
{
    public string Name => name;

    public string Title => title;

    public Findings Findings { get; } = new(keys);

    public abstract bool Recognises(JsonElement record);

    /// <summary>Whether this is no event, but vouches for events.</summary>
    public virtual bool IsEvidence(JsonElement record) => false;

    /// <summary>A number that grows with time. Files are read in the order of their first records.</summary>
    public abstract long PositionOf(JsonElement record);

    /// <summary>Takes each record in the first pass.</summary>
    public virtual void Check(in SourceItem item) => Findings.Doubt(item.File, "records in a format without integrity data");

    /// <summary>Takes each envelope and piece of evidence, and returns the figures with which it describes itself.</summary>
    public virtual Payload? CheckContainer(in SourceItem item) => null;

    /// <summary>Takes a member that stands on a line of its own. False when the runtime writes no such line.</summary>
    public virtual bool CheckLoneMember(in SourceItem item) => false;

    public virtual void FinishCheck() => Findings.Settle();

    /// <summary>The second pass. Each call of <paramref name="records"/> reads the runtime's files from their start.</summary>
    public virtual IEnumerable<SourceRow> Rows(Func<IEnumerable<SourceItem>> records) => records().Select(RowOf);

    protected abstract SourceRow RowOf(SourceItem item);
}
