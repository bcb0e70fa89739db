namespace Sealbook.Storage;

/// <summary>
/// Where a log's lines are kept. A store knows nothing of hashes or keys, and nothing it returns is trusted until
/// it has been checked against a signature. Failures are <see cref="IOException"/>s.
/// </summary>
internal interface ILogStore : IDisposable
{
    /// <summary>The name under which this machine remembers the log's key.</summary>
    string Location { get; }

    /// <summary>Other names for the same place, such as the link through which a folder was opened.</summary>
    IReadOnlyList<string> Aliases { get; }

    /// <summary>Whether other machines, each with an anchor of its own, may write to it too.</summary>
    bool IsShared => false;

    /// <summary>How messages tell a person to act on this log.</summary>
    Advice Advice => Advice.ForFolder(Aliases is [var given, ..] ? given : Location);

    /// <summary>A local folder for derived files. It may be missing, read-only or edited.</summary>
    string CacheFolder { get; }

    /// <summary>Takes the commit lock. Null when nothing is there and <paramref name="create"/> is false.</summary>
    IStoreWriter? Lock(TimeSpan timeout, bool create);

    /// <summary>The segments as they stand between two commits, oldest first.</summary>
    SegmentList Snapshot();

    /// <summary>Makes durable whatever a writer that died left behind, for a reader that is about to publish it.</summary>
    void Sync();

    /// <summary>Null unless the store is a replica, which may lack the latest commits through no fault.</summary>
    Standby? AsStandby() => null;

    /// <summary>Why this account is meant only to read here, such as its role in a database. Null if it is not.</summary>
    string? WhyOnlyReads() => null;

    /// <summary>The origin of the log at another location, to tell a copy from a move.</summary>
    string? OriginAt(string location);

    /// <summary>Creates a folder under <see cref="CacheFolder"/>.</summary>
    void EnsureCacheFolder(string path);

    /// <summary>A derived value, or null when it is missing or unreadable.</summary>
    byte[]? ReadCache(string name);

    /// <summary>Stores a derived value. It need not survive a crash.</summary>
    void WriteCache(string name, ReadOnlySpan<byte> content);

    /// <summary>Takes the right to rewrite closed segments. Null when someone else still has it after the timeout.</summary>
    IStoreArchiver? LockArchives(TimeSpan timeout);

    /// <summary>In a shared store, takes the right to a small value. Null when the timeout passes first.</summary>
    ISharedMark? HoldMark(byte[] name, TimeSpan timeout) => null;
}

/// <summary>What a replica says of itself.</summary>
/// <param name="ReplayedUntil">When the last commit that it has was made, by this machine's clock.</param>
/// <param name="Follows">Whether a location could be that of the same log on the primary.</param>
internal sealed record Standby(DateTime? ReplayedUntil, Func<string, bool> Follows);

/// <summary>A MAC by which one machine tells the others that something is done. Whoever runs the store can change it.</summary>
internal interface ISharedMark : IDisposable
{
    byte[]? Value { get; }

    void Write(byte[] mac);
}

/// <summary>The commit lock, and what may be done while holding it.</summary>
internal interface IStoreWriter : IDisposable
{
    /// <summary>
    /// The segment with the last record, or null when there is none. It is the same object for as long as it is the
    /// same segment, and it is closed when a rotation has not opened the next one yet.
    /// </summary>
    Segment? Newest { get; }

    SegmentList Snapshot();

    /// <summary>Adds a commit to the open segment durably, or throws and leaves the segment as it was.</summary>
    void Append(ReadOnlySpan<byte> commit);

    /// <summary>Makes durable whatever a writer that died left behind.</summary>
    void Sync();

    /// <summary>Opens a segment with its first commit, whole or not at all.</summary>
    void OpenSegment(ReadOnlySpan<byte> commit);

    void CloseSegment(DateOnly day);

    /// <summary>Moves the open segment's bytes from <paramref name="offset"/> on to a safe place.</summary>
    void SetAside(long offset, long nextSeq);

    /// <summary>What was set aside when <paramref name="nextSeq"/> was the next record, and so is not recorded yet.</summary>
    IReadOnlyList<TornBytes> SetAsideAt(long nextSeq);

    /// <summary>
    /// Moves everything, unchanged, out of the way of a new log. Returns where it is now, if there was anything.
    /// </summary>
    string? Quarantine(string name);

    /// <summary>Throws unless a commit could be written now.</summary>
    void Probe();
}

/// <summary>The right to rewrite closed segments. It does not hold up commits.</summary>
internal interface IStoreArchiver : IDisposable
{
    /// <summary>Starts new content for a closed segment. Nothing changes until it is swapped in.</summary>
    IStagedSegment Stage(Segment closed, bool compress);
}

/// <summary>New content for a closed segment. Disposing it without a swap discards it.</summary>
internal interface IStagedSegment : IDisposable
{
    /// <summary>Adds one line with its line feed.</summary>
    void Write(ReadOnlySpan<byte> line);

    /// <summary>Makes the content durable.</summary>
    void Finish();

    /// <summary>Replaces the segment. After a crash it has the old content, the new, or both.</summary>
    void Swap();
}

/// <summary>Bytes of a torn commit, and where they are kept.</summary>
internal sealed record TornBytes(string Name, long Length, string Sha256);
