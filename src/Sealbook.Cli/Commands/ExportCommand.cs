using System.CommandLine;
using System.Text;
using Sealbook.Cli.Platform;
using Sealbook.Cli.Reading;
using Sealbook.Cli.Stores;
using Sealbook.Cli.Terminal;
using Sealbook.Events;
using Sealbook.Json;
using Sealbook.Platform;
using Sealbook.Query;
using Sealbook.Query.Exporting;
using Sealbook.Verification;

namespace Sealbook.Cli.Commands;

internal static class ExportCommand
{
    private const string ChunkPrefix = "audit_";

    private static readonly Option<string> Format = new("--format")
    {
        Description = "jsonl, json, csv, ocsf or bundle [default: what --output ends in; json for chunks; else jsonl]",
        HelpName = "FORMAT",
    };
    private static readonly Option<string> Target = new("--output")
    {
        Description = "Write to this file, or with --chunk-size this folder",
        HelpName = "PATH",
    };
    private static readonly CountOption Limit = new("--limit", "Stop after this many rows", least: 1);
    private static readonly Option<string> Cursor = new("--cursor")
    {
        Description = "The next_cursor or resume_cursor of an earlier export",
        HelpName = "CURSOR",
    };
    private static readonly CountOption ChunkSize =
        new("--chunk-size", "Write audit_0001.json and so on, each with this many rows", least: 1);

    public static Command Create() =>
        new Command("export", "Export rows, oldest first") { Format, Target, Limit, Cursor, ChunkSize }.WithFilter().Pages(Run);

    private static int Run(ParseResult parsed)
    {
        var format = FormatOf(parsed);
        var path = parsed.GetValue(Target);
        var limit = Limit.Of(parsed) ?? long.MaxValue;
        var chunkSize = ChunkSize.Of(parsed);
        using var reader = parsed.OpenReader();
        var filter = parsed.Filter();
        using var export = reader.Export(format, filter, parsed.GetValue(Cursor));
        var page = chunkSize is { } size
            ? WriteChunks(export, ChunkFolder(parsed), format, size, limit, parsed.Folder())
            : Destination.Write(path, parsed.Folder(), sink =>
                export.WritePage(ForTerminal(sink, format, path), limit, IsReported(format, parsed)));

        // A reader that went away has not had these rows, so it must not be handed a cursor that is past them.
        Output.Flush();
        reader.Hint(filter, foundRows: page.Rows > 0);
        Report(page, format, parsed);

        // A bundle proves each of its rows, and checking the rest of the log for every page would cost too much.
        if (format != ExportFormat.Bundle && Limit.Of(parsed) is null && parsed.GivenServer() is null)
        {
            RequireUnchanged(parsed, page.StartSeq);
        }

        return ExitCode.Done;
    }

    // The rows are written first, since they may be all that is left of a damaged log.
    private static void RequireUnchanged(ParseResult parsed, long firstSeq)
    {
        using var site = parsed.SiteForReading();
        if (RangeCheck.From(site, firstSeq) is { } damage)
        {
            throw new AuditException(
                ErrorCodes.LogDamaged, $"the exported part of the log is not what was signed ({damage}); run `sealbook verify`");
        }
    }

    private static ExportFormat FormatOf(ParseResult parsed)
    {
        var implied = parsed.GetValue(ChunkSize) is null ? Path.GetExtension(parsed.GetValue(Target))?.TrimStart('.') : "json";
        if (EnumText.TryParse(parsed.GetValue(Format) ?? implied, out ExportFormat format))
        {
            return format;
        }

        return parsed.GetValue(Format) is null
            ? ExportFormat.Jsonl
            : throw AuditException.Invalid($"--format must be {EnumText.TableOf<ExportFormat>().Choices}");
    }

    // A bundle's lines are verbatim, so they may hold characters that a terminal would obey.
    private static Action<ReadOnlySpan<byte>> ForTerminal(Action<ReadOnlySpan<byte>> sink, ExportFormat format, string? path) =>
        format == ExportFormat.Bundle && Destination.IsStandardOutput(path) && StandardStream.Out.IsTerminal
            ? lines => Output.Write(string.Join('\n', Encoding.UTF8.GetString(lines).Split('\n').Select(TerminalText.Escape)))
            : sink;

    private static string ChunkFolder(ParseResult parsed)
    {
        var path = parsed.GetValue(Target);
        var folder = Destination.IsStandardOutput(path)
            ? throw AuditException.Invalid("--chunk-size needs --output with a folder")
            : Destination.OutsideLog(path!, parsed.Folder());

        if (File.Exists(folder))
        {
            throw AuditException.Invalid($"--output {path} is a file, and chunks need a folder");
        }

        // Chunks left by a longer export would pass for the end of this one.
        if (OpenFile.NamesIn(folder).Exists(name => name.StartsWith($"{ChunkPrefix}0", StringComparison.Ordinal)))
        {
            throw AuditException.Invalid(
                $"--output {path} holds the chunks of an earlier export; move them away, or name another folder");
        }

        Disk.Real.EnsureFolder(folder);
        return folder;
    }

    private static ExportPage WriteChunks(
        IExportPages export,
        string folder,
        ExportFormat format,
        long size,
        long limit,
        string log)
    {
        var extension = format == ExportFormat.Ocsf ? "ocsf.jsonl" : format.Word();
        var rows = 0L;
        long? startSeq = null;
        for (var number = 1; ; number++)
        {
            var path = Path.Combine(folder, $"{ChunkPrefix}{number:0000}.{extension}");
            var page =
                Destination.Write(path, log, sink => export.WritePage(sink, Math.Min(size, limit - rows), isCounted: true));
            rows += page.Rows;
            startSeq ??= page.StartSeq;
            if (rows == limit || page.NextCursor is null)
            {
                return page with { Rows = rows, StartSeq = startSeq.Value };
            }
        }
    }

    private static bool IsReported(ExportFormat format, ParseResult parsed) =>
        !Destination.IsStandardOutput(parsed.GetValue(Target))
        || ((parsed.GetValue(Limit) is not null || parsed.GetValue(Cursor) is not null) && format != ExportFormat.Json);

    private static void Report(ExportPage page, ExportFormat format, ParseResult parsed)
    {
        if (IsReported(format, parsed))
        {
            Messages.Note($"exported {Plural.Of(page.Rows, "row")}; "
                + (page.NextCursor is { } next ? $"next_cursor={next}" : $"resume_cursor={page.ResumeCursor}"));
        }

        if (format == ExportFormat.Bundle)
        {
            Messages.Note($"{BundleCheck.Caveat}; check it with `sealbook verify FILE --vkey KEY`");
        }
    }
}
