namespace Sealbook.Events;

/// <summary>What a member means to the code that writes, guards and queries records.</summary>
[Flags]
internal enum MemberTraits
{
    /// <summary>It only chains or seals a record.</summary>
    None = 0,

    /// <summary>It is copied from the event to the record's head, after the type and the result.</summary>
    Head = 1 << 0,

    /// <summary>It is stored in the record's body, which retention removes first.</summary>
    Body = 1 << 1,

    /// <summary>It tells a reader what happened, so it is searched and exported.</summary>
    Content = 1 << 2,

    /// <summary>A rule in the settings can test it.</summary>
    Testable = 1 << 3,

    /// <summary>It places or names a row, so an operation's outcome neither changes nor supplies it.</summary>
    Identity = 1 << 4,

    /// <summary>An intent may give it, and the outcome has the last word.</summary>
    Revisable = 1 << 5,

    /// <summary>An operation learns it only from its outcome.</summary>
    WithOutcome = Revisable | (1 << 6),

    /// <summary>It holds a call's arguments, or stands in for them.</summary>
    Arguments = 1 << 7,

    /// <summary>No limit depends on it, so a value that does not fit is kept in <c>details</c> and not refused.</summary>
    Lenient = 1 << 8,
}
