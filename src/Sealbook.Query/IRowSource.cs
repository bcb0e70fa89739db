using Sealbook.Query.Exporting;

namespace Sealbook.Query;

/// <summary>The questions of <see cref="LogReader"/>, which a server answers too.</summary>
internal interface IRowSource : IDisposable
{
    RowPage List(RowFilter? filter, int limit, int offset, string? cursor);

    RowDetail Show(string record);

    /// <summary>One row without its links.</summary>
    AuditRow Find(string record);

    LogStats Stats(RowFilter? filter);

    IRowFollower Follow(RowFilter filter);

    IExportPages Export(ExportFormat format, RowFilter filter, string? cursor);
}

/// <summary>Gives the last rows, and then those that begin or finish later.</summary>
internal interface IRowFollower
{
    /// <summary>The last rows, oldest first.</summary>
    List<AuditRow> Start(int count);

    /// <summary>What has changed since the last call.</summary>
    IEnumerable<AuditRow> Poll();
}

/// <summary>An export under way.</summary>
internal interface IExportPages : IDisposable
{
    /// <summary>Writes the next page. Without <paramref name="isCounted"/>, <see cref="ExportPage.Rows"/> may be 0.</summary>
    ExportPage WritePage(Action<ReadOnlySpan<byte>> sink, long limit, bool isCounted);
}
