using System.Globalization;
using Sealbook.Query.Exporting;
using Sealbook.Remote;

namespace Sealbook.Query.Remote;

/// <summary>
/// An export from a server, one request a page. A page that breaks off is an error, and never passes for whole.
/// </summary>
internal sealed class RemoteExport(ServerLink link, ServerRequest export, string? cursor) : IExportPages
{
    private string? _cursor = cursor;

    public ExportPage WritePage(Action<ReadOnlySpan<byte>> sink, long limit, bool isCounted)
    {
        // Only a limit makes the server count the rows, which costs it a second reading.
        var request = export.With("cursor", _cursor).With("limit", isCounted || limit < long.MaxValue ? $"{limit}" : null);
        using var answer = RemoteReader.Ask(() => link.OpenAsync(request));
        var page = new ExportPage
        {
            Rows = long.TryParse(Header("Sealbook-Rows"), CultureInfo.InvariantCulture, out var rows) ? rows : 0,
            NextCursor = _cursor = Header("Sealbook-Next-Cursor"),
            ResumeCursor = Header("Sealbook-Resume-Cursor"),
        };
        if ((page.NextCursor ?? page.ResumeCursor) is null)
        {
            throw link.Unreachable(request, "its answer is not that of a Sealbook server");
        }

        using var body = answer.Content.ReadAsStream();
        var buffer = new byte[64 * 1024];
        for (int count; (count = Read()) > 0;)
        {
            sink(buffer.AsSpan(0, count));
        }

        return page;

        string? Header(string name) => answer.Headers.TryGetValues(name, out var values) ? values.First() : null;

        int Read()
        {
            try
            {
                return body.Read(buffer);
            }
            catch (IOException)
            {
                throw link.Unreachable(request, "the export broke off");
            }
        }
    }

    public void Dispose()
    {
        // No request outlives its page.
    }
}
