using Sealbook.Writing;

namespace Sealbook.Port;

/// <summary>
/// Finds the one id that a person means by its start. This happens under the commit lock, so nothing can take that id's place
/// meanwhile, and a client needs no right to read. A start that no id has is given back, for the step itself to refuse.
/// </summary>
internal static class IdStart
{
    public const int WholeLength = 26;

    // These many characters fix an id's time to about a second, so that one which is begun later cannot be taken for it.
    private const int Shortest = 8;
    private const int CandidatesNamed = 5;

    /// <exception cref="AuditException">No id could start like that.</exception>
    public static string Canonical(string text)
    {
        var start = text.Trim().ToUpperInvariant();
        return start.Length is > 0 and <= WholeLength && start.All(char.IsAsciiLetterOrDigit)
            ? start
            : throw AuditException.Invalid("give the id that `begin` or `approvals` printed, or the start of it");
    }

    /// <param name="start">A whole id, or its start.</param>
    /// <param name="state">The log's state.</param>
    /// <param name="owner">A client that is to see only the operations which it may finish.</param>
    /// <exception cref="AuditException">It is too short to tell.</exception>
    public static string OfOperation(string start, LogState state, Caller? owner = null)
    {
        if (start.Length == WholeLength)
        {
            return start;
        }

        // One that was refused or withdrawn counts too: it may be the one that the person saw.
        var open = state.Open.Search(start, row => Begins(row.Id, start) && IsVisible(row.Via));
        var closed = state.Guard.Closed.Unheard.Search(start, row => Begins(row.Id, start) && IsVisible(row.Via));
        return Only(start, [.. open.Select(row => row.Id), .. closed.Select(row => row.Id)]);

        bool IsVisible(string? via) => owner is null or { OwnsEveryOperation: true } || via == owner.Via;
    }

    /// <exception cref="AuditException">It is too short to tell.</exception>
    public static string OfGrant(string start, LogState state) =>
        Only(start, state.Guard.Approvals.Grants.Search(start, grant => Begins(grant.Id, start)).ConvertAll(grant => grant.Id));

    private static bool Begins(string id, string start) => id.StartsWith(start, StringComparison.Ordinal);

    private static string Only(string start, List<string> ids) => ids switch
    {
        [] => start,
        [var only] when start.Length >= Shortest => only,
        [_] => throw AuditException.Invalid($"give at least the first {Shortest} characters of the id"),
        _ => throw AuditException.Invalid(
            $"several ids start with {start}, such as {string.Join(", ", ids.Take(CandidatesNamed))}; give more of it"),
    };
}
