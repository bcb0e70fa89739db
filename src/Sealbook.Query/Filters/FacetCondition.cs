using System.Globalization;
using Sealbook.Events;
using Sealbook.Query.Rows;
using Sealbook.Settings;

namespace Sealbook.Query.Filters;

/// <summary>A row meets this when one of the facet's members has one of the values.</summary>
internal sealed record FacetCondition(Facet Facet, string[] Values)
{
    private static readonly string[] Migrations = [Migration.Type];

    /// <summary>Whether only these very values match, so that an index can look them up.</summary>
    public bool IsLiteral => Facet.Comparison is Comparison.Exact or Comparison.Switch
        || (Facet.Comparison == Comparison.Glob && !Array.Exists(Values, value => value.AsSpan().ContainsAny('*', '?')));

    /// <summary>Whether a head alone cannot decide: any migration may name the manifest in its body.</summary>
    public bool ReadsBodies => Facet.Members is [Member.Manifest];

    /// <summary>The members of a head that it looks at.</summary>
    public Member[] Members => field ??= ReadsBodies ? [Member.Manifest, Member.Type] : Facet.Members;

    /// <summary>The values that it looks for in one of its <see cref="Members"/>.</summary>
    public string[] ValuesFor(Member member) => ReadsBodies && member == Member.Type ? Migrations : Values;

    /// <summary>Whether the head meets it or, if it <see cref="ReadsBodies"/>, leaves that open.</summary>
    public bool IsMetByHead(in RowFields row)
    {
        foreach (var member in Members)
        {
            if (row.Text(member) is { } text && Accepts(member, text))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>For a row whose head has passed.</summary>
    public bool IsMetByBody(in RowFields row) =>
        !ReadsBodies || Values.Contains(row.Text(Member.Manifest)) || Migration.ManifestsOf(row).Any(Values.Contains);

    public bool Accepts(Member member, string actual)
    {
        foreach (var value in ValuesFor(member))
        {
            if (Compare(actual, value))
            {
                return true;
            }
        }

        return false;
    }

    private static long? Number(string text) => long.TryParse(text, CultureInfo.InvariantCulture, out var number) ? number : null;

    private bool Compare(string actual, string value) => Facet.Comparison switch
    {
        Comparison.Glob => Glob.Matches(value, actual),
        Comparison.Prefix => actual.StartsWith(value, StringComparison.Ordinal),
        Comparison.AtLeast => Number(actual) >= Number(value),
        Comparison.AtMost => Number(actual) <= Number(value),
        _ => actual == value,
    };
}
