using Sealbook.Postgres.Connecting;
using Sealbook.Storage;

namespace Sealbook.Postgres.Storage;

/// <summary>A segment in <c>sealbook.chunks</c>. Neither it nor its streams hold a connection.</summary>
internal sealed class PostgresSegment(IConnections database, Extent extent) : Segment
{
    private const long Unlisted = -1;

    // Rows of an unlisted segment would otherwise never be read. They can only be before the first, in a gap or after the last.
    private static readonly string Listing = $"""
        with log as (select id from sealbook.logs where name = $1),
        listed as materialized ({Extent.Select} where log = (select id from log)),
        gaps as (select number + 1 as low from listed except select number from listed union all select {long.MinValue + 1} - 1),
        found as (
            select (select min(segment) from sealbook.chunks where log = (select id from log) and segment >= low) as number
            from gaps except select number from listed)
        select * from listed
        union all select id, number, {Unlisted}, true, 0 from log, found where number is not null
        order by number
        """;

    public Extent Extent { get; set; } = extent;

    public override string Name => $"segment {Extent.Number}";

    public override string Kind => "segment";

    public override bool IsClosed => Extent.IsClosed;

    /// <summary>PostgreSQL compresses rows as they arrive, so closing a segment leaves nothing to rewrite.</summary>
    public override bool IsCompressed => IsClosed;

    public override bool MayBeTorn => false;

    public override long Length => Extent.Length;

    public override string Version => $"{Extent.Log} {Extent.Number} {Extent.Version}";

    /// <summary>What the list of segments alone shows to be wrong with it.</summary>
    private string? Flaw { get; init; }

    public static SegmentList List(IConnections database, string log)
    {
        var extents = database.Use(connection => connection.Query(Listing, Extent.Read, log));
        var newest = extents.FindLastIndex(extent => extent.Version != Unlisted);
        var segments = extents.Select((extent, index) =>
            new PostgresSegment(database, extent) { Flaw = FlawOf(extent, isFollowed: index < newest) });
        return new SegmentList([.. segments], strays: []);
    }

    public override Stream Open(long offset = 0) => Read(offset, seq: null);

    public override Stream OpenNear(long seq) => Read(0, seq);

    private static string? FlawOf(Extent extent, bool isFollowed)
    {
        if (extent.Version == Unlisted)
        {
            return "sealbook.chunks has rows for it, but sealbook.segments does not list it";
        }

        return isFollowed && !extent.IsClosed ? "sealbook.segments shows it as open, but a later one follows it" : null;
    }

    private ChunkStream Read(long offset, long? seq) =>
        Flaw is null ? new ChunkStream(database, Extent, offset, seq) : throw new InvalidDataException(Flaw);
}
