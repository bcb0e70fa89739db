using System.CommandLine;
using System.Text;
using Sealbook.Cli.Terminal;
using Sealbook.Events;
using Sealbook.Import;
using Sealbook.Platform;

namespace Sealbook.Cli.Commands;

internal static class ImportCommand
{
    public static Command Create()
    {
        var paths = new Argument<string[]>("path")
        {
            Description = "Files, gzip archives or folders",
            Arity = ArgumentArity.OneOrMore,
        };
        var from = new Option<string>("--from")
        {
            Description = "owliabot, zeroclaw, astrid, agent-world or homeagent [default: detected]",
            HelpName = "SYSTEM",
        };
        var keys = new Option<string[]>("--source-key")
        {
            Description = "The keys that signed the source, one a line, in hex or base64",
            HelpName = "FILE",
        };
        var force = new Option<bool>("--force") { Description = "Import an altered source, and pass over unreadable lines" };
        return new Command("import", "Check another runtime's audit log, and add the events that this log does not have")
        {
            paths, from, keys, force,
        }.Reports((parsed, asJson) =>
        {
            var progress = ProgressBar.OnTerminal("Importing");
            var options = new ImportOptions
            {
                From = parsed.GetValue(from),
                SourceKeyFiles = Array.ConvertAll(parsed.GetValue(keys) ?? [], Paths.ExpandHome),
                Force = parsed.GetValue(force),
                Progress = progress,
            };
            var (report, refusal) = Import(parsed, parsed.GetRequiredValue(paths), options, progress);
            if (asJson)
            {
                Output.Json(Encoding.UTF8.GetBytes(report.ToJson()));
            }

            if (refusal is not null)
            {
                throw refusal;
            }

            (report.Files.Count == 0 ? ["the source holds no records"] : report.Warnings.ToList()).ForEach(Messages.Warning);
            if (!asJson)
            {
                Print(report);
            }

            return ExitCode.Done;
        });
    }

    private static (ImportReport Report, AuditException? Refusal) Import(
        ParseResult parsed,
        string[] paths,
        ImportOptions options,
        ProgressBar? progress)
    {
        using var bar = progress;
        if (Array.Find(paths, path => path is ['-', '-', _, ..] && !Path.Exists(path)) is { } mistyped)
        {
            throw Failure.UnknownOption(mistyped, parsed.CommandResult.Command);
        }

        // A source that is refused, or that holds nothing, creates no log.
        using var site = parsed.SiteForWriting();
        var sources = CheckedSources.Check(Array.ConvertAll(paths, Paths.ExpandHome), options, CancellationToken.None);
        if (sources.Refusal is not null || sources.Files.Count == 0)
        {
            return (new ImportReport(sources, default), sources.Refusal);
        }

        using var log = AuditLog.Open(site, create: true);
        return (ImportRun.RunAsync(log, sources, CancellationToken.None).Await(), null);
    }

    private static void Print(ImportReport report)
    {
        var completed = report.Completed == 0 ? "" : $", completed {Count(report.Completed, "pending operation")}";
        var known = report.AlreadyImported == 0 ? "" : $" ({report.AlreadyImported:N0} already in the log)";
        Output.Line($"Imported {Count(report.Added, "row")}{completed}{known}");
        foreach (var file in report.Files)
        {
            var colour = file.Verdict switch
            {
                SourceVerdict.Intact => Colour.Green,
                SourceVerdict.Altered => Colour.Red,
                _ => Colour.Yellow,
            };
            Output.Write($"  {Style.Paint(file.Verdict.Word(), colour)}: ");
            Output.Line($"{file.Path} ({file.Source}, {Count(file.Records, "record")})");
        }

        string[] lines =
        [
            .. report.Alterations.Select(line => $"  damage: {line}"),
            .. report.Covered.Select(line => $"  checked: {line}"),
            .. report.NotCovered.Select(line => $"  not covered: {line}"),
            .. report.PassedOver.Select(path => $"  passed over: {path}"),
        ];
        Array.ForEach(lines, Output.Line);
    }

    private static string Count(long count, string thing) => $"{count:N0} {thing}{(count == 1 ? "" : "s")}";
}
