using System.CommandLine;
using Sealbook.Cli.Platform;
using Sealbook.Cli.Stores;
using Sealbook.Cli.Terminal;
using Sealbook.Events;
using Sealbook.Json;
using Sealbook.Port;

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
        using var objects = new JsonObjectReader(input.Open());

        // Input that holds nothing to record creates no log. A wrong address is still a mistake.
        if (Next(objects, input) is not { } first)
        {
            parsed.GivenStore();
            return ExitCode.Done;
        }

        // A file soon ends, and compressing meanwhile would only take a processor from it.
        using var upkeep = new DeferredUpkeep();
        using var log = parsed.OpenWriter(new WriterPurpose { Opening = input.IsStandardInput ? null : upkeep.HoldBack });
        return Commit(input, Events(first, objects, input), log.Port);
    }

    private static int Commit(Input input, IEnumerable<AuditEvent> events, ILogPort port)
    {
        var queue = new BatchQueue<PreparedEvent>(port.BatchLimit.Bytes, port.BatchLimit.Events, item => item.Bytes);
        new Thread(() => queue.FillFrom(events.Select(port.Prepare))) { IsBackground = true }.Start();
        var receipts = new JsonBuffer();
        while (queue.TakeAll() is [_, ..] batch)
        {
            var recorded = port.NoteAsync(batch, CancellationToken.None).Await();
            StandardStream.Out.Write(recorded.Aggregate(receipts.Rewind(), (json, receipt) => receipt.WriteTo(json)).Span);

            // A file is recorded to its end even if nobody reads the receipts. A stream may have no end.
            if (StandardStream.Out.IsClosed && input.IsStandardInput && !queue.IsDrained)
            {
                return Ending.ReaderGone.Status;
            }
        }

        return ExitCode.Done;
    }

    private static IEnumerable<AuditEvent> Events(AuditEvent first, JsonObjectReader objects, Input input)
    {
        for (var item = first; item is not null; item = Next(objects, input))
        {
            yield return item;
        }
    }

    private static AuditEvent? Next(JsonObjectReader objects, Input input)
    {
        try
        {
            if (!objects.TryRead(out var json))
            {
                return null;
            }

            var item = AuditEvent.Parse(json);
            EventTypes.RequireCallerType(item);
            return item;
        }
        catch (AuditException error)
        {
            throw error.At($"{input.Name}, line {objects.Line}");
        }
    }
}
