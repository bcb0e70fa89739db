using Sealbook.Format;
using Sealbook.Guard.State;
using Sealbook.Json;
using Sealbook.Platform;
using Sealbook.Storage;
using Sealbook.Trust;

namespace Sealbook.Writing;

/// <summary>
/// What a damaged log restricted, so that its successor does too. It is read from whatever is left, unchecked: a forger
/// could add a restriction by it, and could take one away only from every source at once.
/// </summary>
/// <param name="Holds">Its pauses, and whether the offline rule was on.</param>
/// <param name="SessionKeys">How many it had. A log that has had one refuses an amount without a key.</param>
internal sealed record Inheritance(Holds Holds, long SessionKeys)
{
    /// <summary>Null when nothing of the old log can be read.</summary>
    public static Inheritance? Find(LogSite site, IStoreWriter store, KnownLog? known)
    {
        var cached = Attempt(
            () => known is null ? null : HeadLoader.ReadCached(new AuthenticatedCache(site.Store, known.CacheKey)));
        var folded = Attempt(() => Fold(store));

        // The cache lags, so it counts only where records are missing from the end.
        var isCut = folded is null || cached?.Size > folded.Size;
        GuardState[] states =
            [.. new[] { folded?.State, isCut ? cached?.State : null }.OfType<LogState>().Select(state => state.Guard)];
        if (states.Length == 0)
        {
            return null;
        }

        var holds = new Holds
        {
            Pauses = [.. states.SelectMany(state => state.Holds.Pauses).DistinctBy(pause => pause.Tool)],
            Heartbeat = states.Max(state => state.Holds.Heartbeat),
        };
        return new Inheritance(holds, Math.Max(states.Max(state => state.Keys.Count), cached?.State.Guard.Keys.Count ?? 0));
    }

    /// <summary>From the last segment whose opening can be read, passing over each line that cannot.</summary>
    private static Folded? Fold(IStoreWriter store)
    {
        using var segments = store.Snapshot();
        Folded? folded = null;
        var first = segments.Count - 1;
        while (first > 0 && Attempt(() => StateBefore(segments[first])) is null)
        {
            first--;
        }

        foreach (var segment in segments.Skip(first))
        {
            folded ??= new Folded(Attempt(() => StateBefore(segment)) ?? new LogState());
            Attempt(() => folded.Add(segment));
        }

        return folded;
    }

    private static LogState? StateBefore(Segment segment) =>
        SegmentOpening.TryRead(segment.FirstLine()) is { } opening ? ChainHead.Before(opening).State : null;

    private static T? Attempt<T>(Func<T?> read)
        where T : class
    {
        try
        {
            return read();
        }
        catch (Exception error) when (IsDamage(error))
        {
            return null;
        }
    }

    private static bool IsDamage(Exception error) =>
        error is AuditException or ArgumentException or NullReferenceException || error.IsShapeError() || Disk.IsFailure(error);

    private sealed class Folded(LogState state)
    {
        public LogState State => state;

        public long Size { get; private set; }

        public Folded Add(Segment segment)
        {
            using var lines = new LineReader(segment.Open(0));
            while (lines.MoveNext())
            {
                try
                {
                    if (RecordLine.TryParse(lines.Current, out var record) && record.Form == RecordForm.Whole)
                    {
                        Size = record.Seq + 1;
                        state.Apply(record.Seq, record.Time, default, new RecordFields(record.Bytes));
                    }
                }
                catch (Exception error) when (IsDamage(error))
                {
                    // The lines after it may be whole.
                }
            }

            return this;
        }
    }
}
