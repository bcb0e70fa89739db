namespace Sealbook.Writing;

/// <summary>What the upkeep of an open log works with. It can add Sealbook's own records, and none of a caller's.</summary>
internal sealed record WritePath(LogSite Site, LogWriter Writer, GroupCommitter Committer);
