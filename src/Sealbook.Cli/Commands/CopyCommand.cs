using System.CommandLine;
using Sealbook.Cli.Stores;
using Sealbook.Cli.Terminal;
using Sealbook.Json;
using Sealbook.Platform;
using Sealbook.Postgres.Copying;

namespace Sealbook.Cli.Commands;

internal static class CopyCommand
{
    private static readonly Argument<string?> From = new("from")
    {
        Description = "A log folder, or postgres://USER@HOST/DATABASE[#LOG]",
    };

    private static readonly Argument<string?> To = new("to")
    {
        Description = "The same: empty, or with an earlier state of this log",
    };

    private static readonly Option<bool> Backup = new("--backup")
    {
        Description = "Copy every log, and go on writing to the source; the copy takes no writes",
    };

    private static readonly Option<bool> Restore = new("--restore")
    {
        Description = "Copy every log of a backup, and write to the copy from now on",
    };

    private static readonly Option<string> Keys = new("--keys")
    {
        Description = "Where --backup saves the keys and the settings, and --restore finds them",
        HelpName = "DIR",
    };

    public static Command Create() =>
        new Command("copy", "Move a log between a folder and PostgreSQL, or back up or restore all logs, and verify the copy")
        {
            From, To, Backup, Restore, Keys,
        }.Reports((parsed, asJson) =>
        {
            var mode = ModeOf(parsed);
            var copy = Copy(parsed, mode);
            if (asJson)
            {
                Output.Object(json => Write(copy, json));
            }
            else
            {
                Print(copy, mode);
            }

            return Conclude(copy);
        });

    private static CopyMode ModeOf(ParseResult parsed) => (parsed.GetValue(Backup), parsed.GetValue(Restore)) switch
    {
        (true, true) => throw AuditException.Invalid("give --backup or --restore, and not both"),
        (true, _) => CopyMode.Backup,
        (_, true) => CopyMode.Restore,
        _ when parsed.GetValue(Keys) is null => CopyMode.Move,
        _ => throw AuditException.Invalid("--keys goes with --backup or --restore"),
    };

    private static ShelfCopy Copy(ParseResult parsed, CopyMode mode)
    {
        var (from, fromStore) = ShelfAt(parsed, From);
        var (to, toStore) = ShelfAt(parsed, To);
        using var progress = ProgressBar.OnTerminal("Copying");
        var copy = new ShelfCopy(from, to, mode, KeysOf(parsed, mode), progress);
        var isOneLogNamed = (parsed.GetValue(GlobalOptions.Log) ?? fromStore?.Log ?? toStore?.Log) is not null;
        if (isOneLogNamed)
        {
            copy.Run(parsed.LogName(fromStore), parsed.LogName(toStore));
        }
        else
        {
            copy.Run();
        }

        return copy;
    }

    private static (Shelf Shelf, StoreAddress? Store) ShelfAt(ParseResult parsed, Argument<string?> argument)
    {
        if (Input.Operand(parsed, argument) is not { Length: > 0 } place)
        {
            throw AuditException.Invalid($"<{argument.Name}> must be a folder or a postgres:// URL");
        }

        return StoreOption.StoreAt(place) is { } store
            ? (Shelf.InDatabase(store.Open(), parsed.LogOptions()), store)
            : (Shelf.InFolder(place, parsed.LogOptions()), null);
    }

    private static KeyBackup? KeysOf(ParseResult parsed, CopyMode mode)
    {
        if (parsed.GetValue(Keys) is not { } given)
        {
            return null;
        }

        if (given.Contains("://", StringComparison.Ordinal))
        {
            throw AuditException.Invalid("--keys must be a path: keys never go into a database");
        }

        var folder = Paths.Absolute(given);
        return mode == CopyMode.Restore && !Directory.Exists(folder)
            ? throw AuditException.Invalid($"--keys {folder} does not exist")
            : new KeyBackup(folder, Disk.Real);
    }

    // The first log's members also stand at the top, for programs that copy one log.
    private static JsonBuffer Write(ShelfCopy copy, JsonBuffer json)
    {
        if (copy.Copied is [var first, ..])
        {
            Write(first, json);
        }

        return json.AddObjects("logs", copy.Copied, Write).Add("leftOut", copy.LeftOut);
    }

    private static JsonBuffer Write(CopyResult log, JsonBuffer json) => json
        .Add("from", log.From).Add("to", log.To).Add("moved", log.IsMoved).Add("origin", log.Report.Origin)
        .Add("records", log.Report.Records).Add("root", log.Root.ToString()).Add("vkey", log.Report.Vkey)
        .Add("setAside", log.SetAside).Add("lost", log.Lost);

    private static void Print(ShelfCopy copy, CopyMode mode)
    {
        foreach (var log in copy.Copied)
        {
            var isKnown = log.Report.TrustedVkey is not null;
            Output.Line($"Copied {Plural.Of(log.Report.Records, "record")} to {log.To}, and verified them there");
            Style.Field("Root", log.Root.ToString());
            Style.Field("Signer", log.Report.Vkey + (isKnown ? "" : " (this machine does not know it)"));
            Style.Field("Writes go to", WrittenAfter(log, mode));
            Style.Field("Set aside", log.SetAside is { } name ? $"the earlier state that was there, as {name}" : null);
        }

        copy.LeftOut.ForEach(what => Style.Field("Left out", what, Colour.Yellow));
    }

    private static string? WrittenAfter(CopyResult log, CopyMode mode) => (mode, log.IsMoved) switch
    {
        (CopyMode.Backup, _) => "the source",
        (CopyMode.Move, true) => $"the copy. {log.From} takes no more",
        (CopyMode.Move, false) => "the source, because this machine does not hold the log's key",
        (CopyMode.Restore, true) when log.Lost == 0 => "the copy",
        _ => null,
    };

    private static int Conclude(ShelfCopy copy)
    {
        var problems = copy.Failures.Concat(copy.Copied.Where(log => log.Lost > 0).Select(Loss)).ToList();
        problems.ForEach(problem => Messages.Error(problem.Code, problem.Message));
        return problems is [var first, ..] ? ExitCode.For(first) : ExitCode.Done;
    }

    private static AuditException Loss(CopyResult log) => new(
        ErrorCodes.LogDamaged,
        $"{log.To} is restored, but its anchor shows {Plural.Of(log.Lost, "later record")}, so it takes no writes. "
        + $"Restore a later backup, or record the loss with {log.Advice.Repair}");
}
