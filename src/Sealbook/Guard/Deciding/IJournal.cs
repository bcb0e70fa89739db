using Sealbook.Drafting;
using Sealbook.Format;
using Sealbook.Guard.State;

namespace Sealbook.Guard.Deciding;

/// <summary>A commit as the guard alone may use it: the only way for a caller's record into the log.</summary>
internal interface IJournal
{
    DateTimeOffset Now { get; }

    /// <summary>It includes every record so far, of this commit too.</summary>
    GuardState State { get; }

    /// <summary>Adds a record or, with <paramref name="closes"/>, the outcome of that operation.</summary>
    RecordLink Append(Draft draft, OpenOperation? closes = null);
}
