using System.Buffers;
using System.Diagnostics;
using System.Globalization;
using System.IO.Pipelines;
using System.Text;
using Sealbook.Events;
using Sealbook.Query;
using Sealbook.Query.Exporting;
using Sealbook.Server.Http;

namespace Sealbook.Server.Routes;

/// <summary>The answers that have no bound on their length. A slow client slows its own stream, and nothing piles up.</summary>
internal static class StreamRoutes
{
    private const int FlushSize = 64 * 1024;

    // Proxies drop a connection that stays silent.
    private static readonly TimeSpan LongestSilence = TimeSpan.FromSeconds(15);

    public static Route[] All { get; } =
    [
        ReadRoutes.Get("tail", "Follow the log, as server-sent events", "text/event-stream", TailAsync) with
        {
            IsFiltered = true,
            Query =
            [
                new("last", "integer", "How many earlier rows come first: 10 by default, and up to 1,000"),
                new("cursor", "string", "Go on after the event with this id, as the header Last-Event-ID does"),
            ],
        },
        ReadRoutes.Get("export", "Export rows, oldest first", "*/*", ExportAsync) with
        {
            IsFiltered = true,
            IsRecorded = true,
            Query =
            [
                new("format", "string", "jsonl (the default), json, csv, ocsf or bundle"),
                new("limit", "integer", "Stop after this many rows"),
                ReadRoutes.Cursor,
            ],
        },
    ];

    private static async Task TailAsync(ApiCall call)
    {
        var follower = call.Log.Reader.Follow(call.Filter());
        var first = await call.Server.Workers.RunAsync(() => StartFollowing(call, follower), call.Aborted);
        var response = call.Context.Response;
        response.ContentType = "text/event-stream";
        response.Headers["X-Accel-Buffering"] = "no";
        await response.StartAsync();
        var output = response.BodyWriter;
        using var leaving = call.UntilEitherLeaves();
        try
        {
            // The earlier rows have no id: only from "ready" on is there a place to go on from.
            await WriteRowsAsync(output, first, position: () => null, leaving.Token);
            WriteId(output, follower.Position);
            output.Write("event: ready\ndata: {}\n\n"u8);
            await FollowAsync(call, follower, output, leaving.Token);
        }
        catch (OperationCanceledException) when (leaving.IsCancellationRequested)
        {
            // That is how a tail ends.
        }
    }

    private static List<AuditRow> StartFollowing(ApiCall call, Follower follower)
    {
        var last = (int)(call.Number("last", 0, ReadRoutes.MaxRows) ?? 10);

        // A browser that connects again sends the first address, with a newer id in the header.
        if ((call.Request.Headers["Last-Event-ID"].FirstOrDefault() ?? call.Query("cursor")) is not { } position)
        {
            return follower.Start(last);
        }

        follower.Resume(position);
        return [];
    }

    private static async Task FollowAsync(ApiCall call, Follower follower, PipeWriter output, CancellationToken cancellation)
    {
        var spoke = Stopwatch.GetTimestamp();
        while (true)
        {
            await output.FlushAsync(cancellation);
            await Task.Delay(Follower.Interval, cancellation);
            if (!await call.Server.Gate.StillAdmitsAsync(call.Credential))
            {
                return;
            }

            await WriteRowsAsync(output, follower.Poll(), () => follower.Position, cancellation);
            if (Stopwatch.GetElapsedTime(spoke) > LongestSilence)
            {
                WriteId(output, follower.Position);
                output.Write(":\n\n"u8);
                spoke = Stopwatch.GetTimestamp();
            }
        }
    }

    // A row's JSON holds no line break, so logged text cannot pose as an event.
    private static async Task WriteRowsAsync(
        PipeWriter output, IEnumerable<AuditRow> rows, Func<string?> position, CancellationToken cancellation)
    {
        foreach (var row in rows)
        {
            WriteId(output, position());
            output.Write("event: row\ndata: "u8);
            output.Write(row.Utf8Json);
            output.Write("\n\n"u8);
            if (output.UnflushedBytes >= FlushSize)
            {
                await output.FlushAsync(cancellation);
            }
        }
    }

    // It comes before the event's name, which older clients expect on the line above the data.
    private static void WriteId(PipeWriter output, string? position)
    {
        if (position is not null)
        {
            Encoding.ASCII.GetBytes($"id: {position}\n", output);
        }
    }

    private static async Task ExportAsync(ApiCall call)
    {
        var format = Fields.WordOf<ExportFormat>(call.Query("format"), "format") ?? ExportFormat.Jsonl;
        var filter = call.Filter();
        var limit = call.Number("limit", least: 1);
        var response = call.Context.Response;
        await call.Server.Workers.RunLongAsync(
            () =>
            {
                using var export = call.Log.Reader.Export(format, filter, call.Query("cursor"));
                var page = export.Preview(limit);
                var exported = Exported(call, format, filter, page);
                call.Server.Events.RecordAsync(exported, call.Credential.Via).GetAwaiter().GetResult();
                var extension = format == ExportFormat.Ocsf ? "ocsf.jsonl" : format.Word();
                response.ContentType = format switch
                {
                    ExportFormat.Json => "application/json",
                    ExportFormat.Csv => "text/csv; charset=utf-8",
                    _ => "application/x-ndjson",
                };
                response.Headers.ContentDisposition = $"attachment; filename=\"{call.Log.Name}-{page.ExportId}.{extension}\"";
                response.Headers["Sealbook-Rows"] = limit is null ? null : page.Rows.ToString(CultureInfo.InvariantCulture);
                response.Headers["Sealbook-Next-Cursor"] = page.NextCursor;
                response.Headers["Sealbook-Resume-Cursor"] = page.ResumeCursor;
                return export.WritePage(Send, limit ?? long.MaxValue);
            },
            call.Aborted);

        void Send(ReadOnlySpan<byte> bytes) =>
            response.Body.WriteAsync(bytes.ToArray(), call.Aborted).AsTask().GetAwaiter().GetResult();
    }

    private static AuditEvent Exported(ApiCall call, ExportFormat format, RowFilter filter, ExportPage page) => new(
        EventTypes.Exported,
        Payload.Of(json => json.Add("log", call.Log.Name).Add("format", format.Word()).Add("exportId", page.ExportId)
            .Add("filter", filter.Pairs.Select(pair => $"{pair.Key}={pair.Value}")).Add("lastSeq", page.EndSeq)))
    {
        User = call.Credential.Name,
        Ip = call.Address,
    };
}
