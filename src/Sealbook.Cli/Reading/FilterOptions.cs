using System.CommandLine;
using Sealbook.Cli.Stores;
using Sealbook.Cli.Terminal;
using Sealbook.Events;
using Sealbook.Query;
using Sealbook.Query.Filters;
using Sealbook.Query.Indexing;
using Sealbook.Query.Remote;

namespace Sealbook.Cli.Reading;

/// <summary>What the commands that query share: a flag for each name of a filter, and the reader.</summary>
internal static class FilterOptions
{
    public static Command WithFilter(this Command command)
    {
        foreach (var facet in Facet.All)
        {
            command.Add(facet.Comparison == Comparison.Switch
                ? new Option<bool>($"--{facet.Name}") { Description = facet.Help }
                : new Option<string[]>($"--{facet.Name}") { Description = facet.Help, HelpName = HelpNameOf(facet) });
        }

        return command;
    }

    public static RowFilter Filter(this ParseResult parsed) => RowFilter.Parse(
        Facet.All.SelectMany(facet => ValuesOf(facet, parsed).Select(value => KeyValuePair.Create(facet.Name, value))));

    public static IRowSource OpenReader(this ParseResult parsed) => parsed.Link() is { } link
        ? new RemoteReader(link, Messages.Note)
        : new LogReader(parsed.SiteForReading(), session => new LocalIndex(session, () => ProgressBar.OnTerminal("Indexing")));

    /// <summary>Says on stderr which values of the filter look like slips.</summary>
    public static void Hint(this IRowSource reader, RowFilter filter, bool foundRows)
    {
        try
        {
            foreach (var hint in new FilterHints(reader).For(filter, foundRows))
            {
                Messages.Note($"hint: {hint}");
            }
        }
        catch (AuditException)
        {
            // The query itself has had its answer, and must not fail for want of a hint.
        }
    }

    /// <summary>The value of <c>--format</c>, which is one of <paramref name="known"/>. The first is the default.</summary>
    public static string OneOf(this string? format, params string[] known)
    {
        if (format is null || (known[0] == "table" && format == "text"))
        {
            return known[0];
        }

        return Array.Find(known, word => word.Equals(format, StringComparison.OrdinalIgnoreCase))
            ?? throw AuditException.Invalid($"--format must be {string.Join(", ", known[..^1])} or {known[^1]}");
    }

    /// <summary>Runs a command, and puts a bad cursor's way out on stdout, where a script finds it.</summary>
    public static Command Pages(this Command command, Func<ParseResult, int> action)
    {
        command.SetAction(parsed =>
        {
            try
            {
                return action(parsed);
            }
            catch (CursorException error)
            {
                Output.Object(error.WriteMembers);
                throw;
            }
        });
        return command;
    }

    private static string[] ValuesOf(Facet facet, ParseResult parsed)
    {
        if (facet.Comparison == Comparison.Switch)
        {
            return parsed.GetValue<bool>($"--{facet.Name}") ? ["true"] : [];
        }

        return parsed.GetValue<string[]>($"--{facet.Name}") ?? [];
    }

    private static string HelpNameOf(Facet facet) => facet switch
    {
        { Comparison: Comparison.Time } => "TIME",
        { Comparison: Comparison.Glob } => "GLOB",
        { Members: [Member.Tier or Member.EffectiveTier or Member.Level or Member.Risk] } =>
            string.Join('|', MemberInfo.Of(facet.Members[0]).Words.Words),
        { Members: [Member.Tick or Member.ChainId] } => "N",
        _ => "TEXT",
    };
}
