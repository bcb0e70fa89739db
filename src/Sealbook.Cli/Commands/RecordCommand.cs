using System.CommandLine;
using Sealbook.Cli.Processes;
using Sealbook.Cli.Terminal;
using Sealbook.Events;
using Sealbook.Json;
using Sealbook.Writing;

namespace Sealbook.Cli.Commands;

internal static class RecordCommand
{
    public static Command Create()
    {
        var file = new Argument<string?>("file")
        {
            Description = "JSON Lines, one object or an array [default: stdin]",
            Arity = ArgumentArity.ZeroOrOne,
        };
        return new Command("record", "Record events that have happened, and print each one's seq and id once it is durable")
        {
            file,
        }.Does(parsed => Record(parsed, new Input(Input.Operand(parsed, file))));
    }

    private static int Record(ParseResult parsed, Input input)
    {
        using var site = parsed.SiteForWriting();
        using var objects = new JsonObjectReader(input.Open());

        // Input that holds nothing to record creates no log.
        if (Next(objects, input) is not { } first)
        {
            return ExitCode.Done;
        }

        // A file soon ends, and compressing meanwhile would only take a processor from it.
        using var upkeep = input.IsStandardInput ? null : new DeferredUpkeep(site.Options);
        using var log = AuditLog.Open(site, create: true);
        var drafts = new DraftQueue(Math.Min(1024 * 1024, site.Settings.Rotation.MaxBytes / 8));
        new Thread(() => drafts.FillFrom(Drafts(log, first, objects, input))) { IsBackground = true }.Start();

        var receipts = new JsonBuffer();
        while (drafts.TakeAll() is [_, ..] batch)
        {
            var recorded = log.AppendAsync(batch, CancellationToken.None).Await();
            StandardStream.Out.Write(recorded.Aggregate(receipts.Rewind(), (json, receipt) => receipt.WriteTo(json)).Span);

            // A file is recorded to its end even if nobody reads the receipts. A stream may have no end.
            if (StandardStream.Out.IsClosed && input.IsStandardInput && !drafts.IsDrained)
            {
                return ExitCode.Signalled + Posix.BrokenPipe;
            }
        }

        return ExitCode.Done;
    }

    private static IEnumerable<Draft?> Drafts(AuditLog log, AuditEvent first, JsonObjectReader objects, Input input)
    {
        for (var item = first; item is not null; item = Next(objects, input))
        {
            yield return log.Drafter.Event(item);
        }
    }

    private static AuditEvent? Next(JsonObjectReader objects, Input input)
    {
        try
        {
            var item = objects.TryRead(out var json) ? AuditEvent.Parse(json) : null;
            _ = item is null ? null : EventTypes.RequireCallerType(item);
            return item;
        }
        catch (AuditException error)
        {
            throw error.At($"{input.Name}, line {objects.Line}");
        }
    }
}
