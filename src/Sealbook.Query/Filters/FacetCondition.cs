using System.Globalization;
using Sealbook.Query.Rows;
using Sealbook.Settings;

namespace Sealbook.Query.Filters;

/// <summary>A row meets this when one of the facet's members has one of the values.</summary>
internal sealed record FacetCondition(Facet Facet, string[] Values)
{
    /// <summary>Whether only these very values match, so that an index can look them up.</summary>
    public bool IsLiteral => Facet.Comparison is Comparison.Exact or Comparison.Switch
        || (Facet.Comparison == Comparison.Glob && !Array.Exists(Values, value => value.AsSpan().ContainsAny('*', '?')));

    public bool IsMetBy(in RowFields row)
    {
        foreach (var member in Facet.Members)
        {
            if (row.Text(member) is { } text && Accepts(text))
            {
                return true;
            }
        }

        return false;
    }

    public bool Accepts(string actual)
    {
        foreach (var value in Values)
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
