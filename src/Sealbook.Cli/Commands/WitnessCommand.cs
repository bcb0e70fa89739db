using System.CommandLine;
using Sealbook.Cli.Terminal;
using Sealbook.Json;
using Sealbook.Platform;
using Sealbook.Reading;
using Sealbook.Server.Witnessing;
using Sealbook.Witnessing;

namespace Sealbook.Cli.Commands;

/// <summary>Talks to the witnesses: when asked to, and as the detached process that a short-lived command leaves it to.</summary>
internal static class WitnessCommand
{
    public const string Name = "witness";

    private const string Background = "--background";

    // A round that is further off than this is left to the next command that writes.
    private static readonly TimeSpan LongestStay = TimeSpan.FromMinutes(5);

    public static Command Create()
    {
        var background = new Option<bool>(Background) { Hidden = true };
        return new Command(Name, "Have the log cosigned by its witnesses, or be a witness")
        {
            new Command("sync", "Send the latest checkpoint to every witness now, and keep their cosignatures") { background }
                .Reports((parsed, asJson) => parsed.GetValue(background) ? SyncWhenDue(parsed) : Sync(parsed, asJson)),
            new Command("status", "Say how far each witness has cosigned, without contacting any").Reports(Status),
            new Command("key", "Print the public key with which `sealbook serve` cosigns other logs").Reports(PrintKey),
        };
    }

    /// <summary>One waiting process serves every command until the next round.</summary>
    public static void StartDetached(LogSite site)
    {
        if (UntilDue(site) > LongestStay || TakeWaitingRoom(site) is not { } room)
        {
            return;
        }

        room.Dispose();
        MaintainCommand.StartDetached(site, Name, "sync", Background);
    }

    public static Cosigner OpenCosigner(ParseResult parsed)
    {
        using var site = parsed.SiteForReading();
        return new Cosigner(site);
    }

    public static void Print(WitnessStatus witness)
    {
        var reach = witness.CosignedAt is { } at
            ? $"cosigned {Plural.Of(witness.Records, "record")} at {Timestamp.Format(at)[..19]}Z"
            : "has cosigned nothing";
        Style.Field(
            "Witness",
            $"{witness.Name} {reach}{(witness.Problem is null ? "" : $"; {witness.Problem}")}",
            witness switch
            {
                { IsConflict: true } => Colour.Red,
                { Problem: not null } => Colour.Yellow,
                _ => Colour.Plain,
            });
    }

    private static int Sync(ParseResult parsed, bool asJson)
    {
        using var site = parsed.SiteForReading();
        return site.Settings.Witnesses.Any(witness => witness.Url is not null)
            ? Report([.. WitnessSync.RunAsync(site, onlyIfBehind: false, CancellationToken.None).Await()], asJson)
            : throw new AuditException(ErrorCodes.SettingsInvalid, "nobody to ask: add a [[witness]] with a url and a vkey");
    }

    private static int SyncWhenDue(ParseResult parsed)
    {
        using var site = parsed.SiteForReading();

        // The room is left before the log is read, so a record either is in this round or starts the next.
        using (var room = TakeWaitingRoom(site, TimeSpan.FromMilliseconds(200)))
        {
            if (room is null)
            {
                return ExitCode.Done;
            }

            Thread.Sleep(UntilDue(site));
        }

        WitnessSync.RunAsync(site, onlyIfBehind: true, CancellationToken.None).Await();
        return ExitCode.Done;
    }

    private static FolderLock? TakeWaitingRoom(LogSite site, TimeSpan patience = default)
    {
        var folder = Path.Combine(site.Store.CacheFolder, "witness-queue");
        site.Store.EnsureCacheFolder(folder);
        return FolderLock.Enter(folder, patience);
    }

    // A time in the future comes from a clock that jumped or an edited cache, and must not put witnessing off.
    private static TimeSpan UntilDue(LogSite site) =>
        site.Now - site.Settings.Witnesses.Max(witness => WitnessStatus.LastAttempt(site, witness.Vkey).AskedAt) is { } since
        && since >= TimeSpan.Zero && since < site.Settings.Witnessing.Every
            ? site.Settings.Witnessing.Every - since
            : TimeSpan.Zero;

    private static int Status(ParseResult parsed, bool asJson)
    {
        using var site = parsed.SiteForReading();
        using var snapshot = LogSnapshot.Open(site);
        return Report(WitnessStatus.AllOf(site, snapshot.Origin), asJson);
    }

    private static int Report(List<WitnessStatus> witnesses, bool asJson)
    {
        if (asJson)
        {
            Output.Object(json => json.AddObjects("witnesses", witnesses, WitnessStatus.Write));
        }
        else
        {
            witnesses.ForEach(Print);
            Output.Write(witnesses.Count == 0 ? "The settings have no [[witness]] table.\n" : "");
        }

        if (witnesses.Exists(witness => witness.IsConflict))
        {
            return ExitCode.Tampered;
        }

        return witnesses.Exists(witness => witness.Problem is not null) ? ExitCode.Refused : ExitCode.Done;
    }

    private static int PrintKey(ParseResult parsed, bool asJson)
    {
        using var cosigner = OpenCosigner(parsed);
        if (asJson)
        {
            Output.Object(json => json.Add("vkey", cosigner.Key.Vkey).Add("name", cosigner.Key.Name));
        }
        else
        {
            Output.Line(cosigner.Key.Vkey);
        }

        return ExitCode.Done;
    }
}
