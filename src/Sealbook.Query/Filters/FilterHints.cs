using Sealbook.Events;
using Sealbook.Settings;

namespace Sealbook.Query.Filters;

/// <summary>Explains a value that no row has, when it looks like a slip. It asks only what a server answers too.</summary>
internal sealed class FilterHints(IRowSource source)
{
    private const int RecentRows = 500;

    private IReadOnlyList<AuditRow> Recent => field ??= source.List(RowFilter.Everything, RecentRows, 0, null).Rows;

    /// <summary>One sentence for each such value.</summary>
    /// <param name="filter">The query's filter.</param>
    /// <param name="foundRows">Whether the query is known to have found any, which clears a flag that has only one value.</param>
    public IEnumerable<string> For(RowFilter filter, bool foundRows)
    {
        var doubtful = filter.Conditions.Where(condition => TakesFreeText(condition.Facet))
            .Where(condition => !foundRows || condition.Values.Length > 1);
        foreach (var (facet, values) in doubtful)
        {
            foreach (var value in values)
            {
                if (FirstWith(facet, value) is null && Advice(facet, value) is { } advice)
                {
                    yield return $"no row has --{facet.Name} \"{value}\"; {advice}";
                }
            }
        }
    }

    // Any other value has been checked against the words or numbers that its member can hold.
    private static bool TakesFreeText(Facet facet) =>
        facet.Comparison is Comparison.Exact or Comparison.Glob
        && MemberInfo.Of(facet.Members[0]).Kind is MemberKind.Text or MemberKind.Link;

    private static IEnumerable<string> ValuesIn(AuditRow row, Facet facet) =>
        facet.Members.Select(member => row.Fields.Text(member)).OfType<string>();

    private static string Capitalised(string text) => char.ToUpperInvariant(text[0]) + text[1..].ToLowerInvariant();

    private AuditRow? FirstWith(Facet facet, params string[] values) =>
        source.List(RowFilter.Everything.Where(facet.Name, values), 1, 0, null).Rows is [var row] ? row : null;

    private string? Advice(Facet facet, string value)
    {
        var listed = value.Split([',', '|'], StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries);
        if (listed.Length > 1)
        {
            return $"repeat the flag for several values: {string.Join(' ', listed.Select(each => $"--{facet.Name} {each}"))}";
        }

        if (facet.Comparison == Comparison.Exact && value.Contains('*', StringComparison.Ordinal))
        {
            return "that flag takes no glob, and --search finds a part of a value";
        }

        if (facet.Members is [Member.Tool] && value.Split("__", 3) is ["mcp", _, [_, ..] tool])
        {
            return $"an MCP tool is recorded without its server's name, so try --tool {tool}";
        }

        return listed is [var only] && InAnyCase(facet, only) is { } meant ? $"did you mean \"{meant}\"?" : null;
    }

    private string? InAnyCase(Facet facet, string value)
    {
        var pattern = value.ToUpperInvariant();
        return Candidates(facet, value).FirstOrDefault(known => Glob.Matches(pattern, known.ToUpperInvariant()));
    }

    /// <summary>The index knows no letter case, so these are the places where another spelling is cheap to find.</summary>
    private IEnumerable<string> Candidates(Facet facet, string value)
    {
        var respelt = FirstWith(facet, value, value.ToLowerInvariant(), value.ToUpperInvariant(), Capitalised(value));
        var rows = respelt is null ? Recent : [respelt];
        foreach (var known in rows.SelectMany(row => ValuesIn(row, facet)))
        {
            yield return known;
        }

        if (facet.Comparison == Comparison.Glob)
        {
            var shape = string.Concat(value.Select(letter => char.IsLetter(letter) ? '?' : letter));
            var stats = source.Stats(RowFilter.Default.Where(facet.Name, shape).Where("since", "all"));
            var commonest = facet.Members is [Member.Tool] ? stats.TopTools : stats.TopTypes;
            foreach (var share in commonest)
            {
                yield return share.Name;
            }
        }
    }
}
