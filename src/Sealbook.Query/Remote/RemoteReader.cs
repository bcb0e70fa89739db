using Sealbook.Json;
using Sealbook.Query.Exporting;
using Sealbook.Query.Statistics;
using Sealbook.Remote;

namespace Sealbook.Query.Remote;

/// <summary>Puts a reader's questions to a server. It takes over the link.</summary>
internal sealed class RemoteReader(ServerLink link, Action<string> note) : IRowSource
{
    private const int LargestPage = 1000;

    public RowPage List(RowFilter? filter, int limit, int offset, string? cursor)
    {
        var rows = new List<AuditRow>();
        for (; ; offset = 0)
        {
            var request = Filtered("rows", filter).With("limit", $"{Math.Min(limit - rows.Count, LargestPage)}")
                .With("offset", $"{offset}").With("cursor", cursor);
            var page = Ask(() => link.AskAsync(request, RowPage.Read, CancellationToken.None));
            rows.AddRange(page.Rows);
            if ((cursor = page.NextCursor) is null || rows.Count >= limit)
            {
                return new RowPage(rows, page.Total, cursor);
            }
        }
    }

    public RowDetail Show(string record) =>
        Ask(() =>
            link.AskAsync(ServerRequest.Read($"rows/{ServerRequest.Step(record)}"), RowDetail.Read, CancellationToken.None));

    public AuditRow Find(string record) => Show(record).Row;

    public LogStats Stats(RowFilter? filter) =>
        Ask(() => link.AskAsync(Filtered("stats", filter), StatsJson.Read, CancellationToken.None));

    public IRowFollower Follow(RowFilter filter) => new RemoteFollower(link, Filtered("tail", filter), note);

    public IExportPages Export(ExportFormat format, RowFilter filter, string? cursor) =>
        new RemoteExport(link, Filtered("export", filter).With("format", Events.EnumText.Word(format)), cursor);

    public void Dispose() => link.DisposeAsync().AsTask().GetAwaiter().GetResult();

    internal static T Ask<T>(Func<Task<T>> question)
    {
        try
        {
            return question().GetAwaiter().GetResult();
        }
        catch (ServerProblem problem) when (problem.Details.Optional("min_valid_cursor") is { } cursor)
        {
            throw new CursorException(problem, cursor.Text());
        }
    }

    private static ServerRequest Filtered(string path, RowFilter? filter) => ServerRequest.Read(path).With(filter?.Pairs ?? []);
}
