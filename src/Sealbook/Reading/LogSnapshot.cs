using Sealbook.Checking;
using Sealbook.Format;
using Sealbook.Platform;
using Sealbook.Site;
using Sealbook.Storage;

namespace Sealbook.Reading;

/// <summary>
/// The log as it stood at one moment, for reading. It ends with the last commit, so it shows no torn tail and nothing
/// written since. It verifies nothing. One thread uses it at a time.
/// </summary>
internal sealed class LogSnapshot : IDisposable
{
    // Far below a stub's length, so that a segment which has lost most of its lines can still be read.
    private const int ShortestLine = 2;
    private const int BestCompression = 1032;

    private LogSnapshot(LocalTrust trust, SegmentList segments)
    {
        Trust = trust;
        Segments = segments;
        var newest = segments[^1];
        (LastLine, End) = SegmentTail.LastCommit(newest);

        // The anchor may have moved on since it was first read. A commit still beyond it may have a hole, so it is checked.
        if (newest.MayBeTorn && Size > trust.Anchor?.Size && !(Size <= trust.ReadAnchor(trust.Origin)?.Size))
        {
            var report = SegmentCheck.Run(newest, CheckPlan.ForTail(trust.FindChecker, trust.Anchor));
            if (TornTail.Find(newest, report, trust.Anchor) is not null)
            {
                (LastLine, End) = SegmentTail.LastCommit(newest, report.CommittedEnd);
            }
        }

        Origin = SegmentOpening.TryRead(newest.FirstLine())?.Origin ?? trust.Origin;

        // Readers go through every seq below the size, which for a false one could take for ever.
        var start = newest.FirstSeq >= 0 ? newest.FirstSeq : trust.Anchor?.Size ?? 0;
        if (Size - start > newest.Length * (newest.IsCompressed ? BestCompression : 1) / ShortestLine)
        {
            throw AuditException.Unreadable($"the last record of {newest.Name} has an impossible seq; run `sealbook verify`");
        }
    }

    public LocalTrust Trust { get; }

    public SegmentList Segments { get; }

    public SegmentMap Map => field ??= new SegmentMap(Segments, Size);

    /// <summary>Null only when the log is damaged and this machine does not know it.</summary>
    public string? Origin { get; }

    /// <summary>The last committed line, which has a signature. Empty when the log is damaged.</summary>
    public byte[] LastLine { get; }

    /// <summary>The number of records.</summary>
    public long Size => RecordLine.SeqOf(LastLine) + 1;

    /// <summary>Where the committed lines of the newest segment end.</summary>
    public long End { get; }

    /// <summary>Set when it is plain, even without verifying, that records are missing from the end.</summary>
    public string? Warning
    {
        get
        {
            if (Trust.Anchor is { } anchor && Size < anchor.Size)
            {
                return $"the log shows {Size:N0} records, but its anchor shows that it had {anchor.Size:N0}; "
                    + "run `sealbook verify`";
            }

            return Size == 0 ? $"{Segments[^1].Name} holds no signed record; run `sealbook verify`" : null;
        }
    }

    /// <exception cref="AuditException">There is no log, or it cannot be read.</exception>
    public static LogSnapshot Open(LogSite site) =>
        Guarded(() =>
        {
            var trust = new LocalTrust(site);
            var segments = site.Store.Snapshot();
            try
            {
                if (segments.Count > 0)
                {
                    return new LogSnapshot(trust, segments);
                }

                throw trust.Origin is null
                    ? site.NoLog()
                    : AuditException.Unreadable($"the log is gone from {site.Store.Location}; `sealbook verify` says what to do");
            }
            catch
            {
                segments.Dispose();
                throw;
            }
        });

    /// <summary>Turns a failure of the store into <c>LOG_UNREADABLE</c>.</summary>
    public static T Guarded<T>(Func<T> read)
    {
        try
        {
            return read();
        }
        catch (Exception error) when (Disk.IsFailure(error))
        {
            throw AuditException.Unreadable(error.Message, error);
        }
    }

    /// <summary>A cursor before the first record.</summary>
    public RecordCursor Cursor() => new(this);

    public void Dispose() => Segments.Dispose();
}
