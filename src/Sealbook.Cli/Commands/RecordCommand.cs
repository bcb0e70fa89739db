using System.CommandLine;
using Sealbook.Cli.Platform;
using Sealbook.Cli.Stores;
using Sealbook.Cli.Terminal;
using Sealbook.Events;
using Sealbook.Json;
using Sealbook.Writing;

namespace Sealbook.Cli.Commands;

internal static class RecordCommand
{
    private const int BatchBytes = 1024 * 1024;

    // What a line adds to its draft: the position, the id and the link.
    private const int LineOverhead = 200;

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
        using var remote = parsed.Remote();
        using var site = remote is null ? parsed.SiteForWriting() : null;
        using var objects = new JsonObjectReader(input.Open());

        // Input that holds nothing to record creates no log.
        if (Next(objects, input) is not { } first)
        {
            return ExitCode.Done;
        }

        var events = Events(first, objects, input);
        if (remote is not null)
        {
            var requests = new BatchQueue<byte[]>(BatchBytes / 2, RemoteLog.LargestBatch, json => json.Length + 1);
            return Commit(input, events.Select(remote.Prepare), requests, remote.AppendAsync);
        }

        // A file soon ends, and compressing meanwhile would only take a processor from it.
        using var upkeep = input.IsStandardInput ? null : new DeferredUpkeep(site!.Options);
        using var log = AuditLog.Open(site!, create: true);
        var drafts = new BatchQueue<Draft?>(
            Math.Min(BatchBytes, log.Settings.Rotation.MaxBytes / 8),
            int.MaxValue,
            draft => LineOverhead + (draft?.Members.Length + draft?.Body.Json.Length ?? 0));
        return Commit(input, events.Select(log.Drafter.Event), drafts, log.AppendAsync);
    }

    private static int Commit<T>(
        Input input,
        IEnumerable<T> prepared,
        BatchQueue<T> queue,
        Func<List<T>, CancellationToken, Task<IReadOnlyList<Receipt>>> append)
    {
        new Thread(() => queue.FillFrom(prepared)) { IsBackground = true }.Start();
        var receipts = new JsonBuffer();
        while (queue.TakeAll() is [_, ..] batch)
        {
            var recorded = append(batch, CancellationToken.None).Await();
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
