using Sealbook.Events;
using Sealbook.Json;
using Sealbook.Query.Rows;

namespace Sealbook.Query.Filters;

/// <summary>A migration concerns two manifests, and names them in its body.</summary>
internal static class Migration
{
    public const string Type = "manifest.migrated";

    public static IEnumerable<string> ManifestsOf(in RowFields row) =>
        row.First.Element(Member.Params).Members().Concat(row.First.Element(Member.Details).Members())
            .Where(field => MemberSpelling.Letters(field.Key()) is "fromhash" or "tohash")
            .Select(field => field.Value.Scalar());
}
