using System.Globalization;
using Sealbook.Events;
using Sealbook.Query.Filters;
using Sealbook.Query.Rows;
using Sealbook.Settings;

namespace Sealbook.Query;

/// <summary>
/// Which rows a query is about, as names and values. The names are the command line's flags without their dashes.
/// Several values of one name mean or; different names mean and. A filter never changes.
/// </summary>
public sealed class RowFilter
{
    private readonly (Facet Facet, string Value)[] _terms;
    private readonly string[] _logPatterns;

    private RowFilter((Facet Facet, string Value)[] terms)
    {
        _terms = terms;
        Conditions =
        [
            .. terms.Where(term => term.Facet.Members.Length > 0).GroupBy(term => term.Facet, term => term.Value)
                .Select(values => new FacetCondition(values.Key, [.. values])),
        ];
        Search = ValuesOf("search") is [_, ..] needles ? new TextSearch(needles) : null;
        Since = ValuesOf("since").Select(Instant).Min();
        Until = ValuesOf("until").Select(Instant).Max();
        _logPatterns = ValuesOf("all").Length > 0
            ? ["*"]
            : Array.FindAll(ValuesOf("type"), pattern => pattern.StartsWith("log", StringComparison.Ordinal));
    }

    /// <summary>Every row except Sealbook's own <c>log.*</c> records, which <c>Where("all", "true")</c> adds.</summary>
    public static RowFilter Default { get; } = new([]);

    /// <summary>The names and values, with times as instants, so that they mean the same on another machine.</summary>
    public IEnumerable<KeyValuePair<string, string>> Pairs =>
        _terms.Select(term => KeyValuePair.Create(term.Facet.Name, term.Value));

    internal static RowFilter Everything => Default.Where("all", "true");

    /// <summary>The conditions on members of the head.</summary>
    internal FacetCondition[] Conditions { get; }

    internal TextSearch? Search { get; }

    /// <summary>Whether the rows that an index finds must be read before they count.</summary>
    internal bool ReadsBodies => Search is not null || Array.Exists(Conditions, condition => condition.ReadsBodies);

    /// <summary>Inclusive, like <see cref="Until"/>.</summary>
    internal DateTimeOffset? Since { get; }

    internal DateTimeOffset? Until { get; }

    /// <summary>Whether any of Sealbook's own <c>log.*</c> records can match.</summary>
    internal bool ShowsLogRecords => _logPatterns.Length > 0;

    /// <summary>Reads names and values, such as those of a query string.</summary>
    /// <param name="pairs">The names and values.</param>
    /// <param name="time">The clock and time zone for times such as <c>24h</c> and <c>today</c>.</param>
    /// <exception cref="AuditException">A name is unknown, or no record could have a value.</exception>
    public static RowFilter Parse(IEnumerable<KeyValuePair<string, string>> pairs, TimeProvider? time = null) =>
        Default.With(pairs, time ?? TimeProvider.System);

    /// <summary>This filter with more values for a name, such as <c>Where("result", "denied", "timeout")</c>.</summary>
    /// <exception cref="AuditException">The name is unknown, or no record could have a value.</exception>
    public RowFilter Where(string name, params string[] values) => values is [_, ..]
        ? With(values.Select(value => KeyValuePair.Create(name, value)), TimeProvider.System)
        : throw AuditException.Invalid($"--{name} needs a value");

    internal static bool IsLogRecord(string? type, bool hasSource) =>
        !hasSource && type?.StartsWith("log.", StringComparison.Ordinal) == true;

    /// <summary>This filter with only some of its names.</summary>
    internal RowFilter Only(params string[] names) => new(Array.FindAll(_terms, term => names.Contains(term.Facet.Name)));

    internal bool ShowsLogRecord(string type) => Array.Exists(_logPatterns, pattern => Glob.Matches(pattern, type));

    /// <summary>The rest of the test for a row whose head matches.</summary>
    internal bool MatchesBody(StoredRow row) =>
        Search?.IsIn(row) != false && Array.TrueForAll(Conditions, condition => condition.IsMetByBody(row.Fields));

    /// <summary>Whether a row matches in all that an index can answer.</summary>
    internal bool MatchesHead(in RowFields row)
    {
        foreach (var condition in Conditions)
        {
            if (!condition.IsMetByHead(row))
            {
                return false;
            }
        }

        var type = row.Text(Member.Type);
        var time = row.Time;
        return !(time < Since || time > Until)
            && (!IsLogRecord(type, row.Text(Member.Source) is not null) || ShowsLogRecord(type!));
    }

    private static DateTimeOffset? Instant(string text) => DateTimeOffset.Parse(text, CultureInfo.InvariantCulture);

    private static Facet FacetOf(string name) => Facet.All.FirstOrDefault(facet => facet.Name == name)
        ?? throw AuditException.Invalid($"\"{name}\" is not a filter{Spelling.Suggest(name, Facet.All.Select(f => f.Name))}");

    private string[] ValuesOf(string name) => [.. _terms.Where(term => term.Facet.Name == name).Select(term => term.Value)];

    private RowFilter With(IEnumerable<KeyValuePair<string, string>> pairs, TimeProvider time)
    {
        var added = pairs
            .Select(pair => (Facet: FacetOf(pair.Key), Value: FacetOf(pair.Key).Normalize(pair.Value, time)))
            .Where(term => term is not ({ Comparison: Comparison.Switch }, "false"));
        var filter = new RowFilter([.. _terms.Union(added)]);
        return filter.Since > filter.Until ? throw AuditException.Invalid("--since is later than --until") : filter;
    }
}
