using Sealbook.Events;
using Sealbook.Json;
using Sealbook.Query.Statistics;

namespace Sealbook.Query;

/// <summary>Follows a row's links: to what allowed it, to the sessions around it, and to its cause and effects.</summary>
internal sealed class LinkFinder(QuerySession session, AuditRow row)
{
    private const int MaxRows = 20;

    private readonly Dictionary<string, IReadOnlyList<AuditRow>> _links = [];
    private readonly List<string> _notes = [];

    public RowDetail Detail()
    {
        var item = row.Event;
        Follow("approval", item.Authorization?.ApprovalId, Named);
        Follow("capability", item.Authorization?.TokenId, Grants);
        Follow("sessionKey", item.SessionKey, key => Rows(Having("session-key", key).Where("type", KeyEvents.Changes)));
        Follow("parentSession", item.ParentSession ?? Related("session", Member.ParentSession).FirstOrDefault(), FirstOfSession);
        Add("childSessions", Related("parent-session", Member.Session).SelectMany(FirstOfChild));
        Follow("cause", item.CausedBy, Named);
        Add("effects", Effects());
        return new RowDetail(row, _links, _notes);
    }

    private static RowFilter Having(string name, string value) => RowFilter.Everything.Where(name, value);

    // An imported row names others by the ids of its source, and two sources may use the same ids.
    private static bool CanName(AuditRow from, AuditRow to) => from.Event.Source is null || from.Event.Source == to.Event.Source;

    private IEnumerable<AuditRow> Rows(RowFilter filter) => session.Rows(filter, session.Whole).Select(found => found.ToRow());

    private void Follow(string kind, string? target, Func<string, IEnumerable<AuditRow>> find)
    {
        if (!string.IsNullOrEmpty(target) && !Add(kind, find(target)))
        {
            _notes.Add($"{kind}: the log has no record of {target}");
        }
    }

    /// <summary>False when nothing was found, not even this row itself.</summary>
    private bool Add(string kind, IEnumerable<AuditRow> rows)
    {
        var found = rows.Take(MaxRows + 1).ToList();
        var others = found.Where(other => other.Seq != row.Seq).Take(MaxRows).OrderBy(other => other.Seq).ToList();
        if (others.Count > 0)
        {
            _links[kind] = others;
        }

        if (found.Count > MaxRows)
        {
            _notes.Add($"{kind}: only {MaxRows} are shown; `sealbook list` finds the rest");
        }

        return found.Count > 0;
    }

    private IEnumerable<AuditRow> Named(string id) =>
        Rows(Having("source-id", id)).Where(other => CanName(row, other))
            .Concat(Ulid.TryParse(id, out _) ? Rows(Having("id", id)).Take(1) : []);

    private IEnumerable<AuditRow> Effects() =>
        CausedBy(row.Id).Concat(CausedBy(row.Event.SourceId).Where(effect => CanName(effect, row)));

    private IEnumerable<AuditRow> CausedBy(string? id) => string.IsNullOrEmpty(id) ? [] : Rows(Having("caused-by", id));

    private IEnumerable<AuditRow> Grants(string tokenId) =>
        Rows(Having("search", tokenId).Where("type", "capability.created", "capability.revoked", "guard.*"))
            .Where(other => other.Fields.Element(Member.Params).Find("tokenId")?.Scalar() == tokenId);

    /// <summary>The other sessions that rows which mention this row's session name in <paramref name="member"/>.</summary>
    private IEnumerable<string> Related(string mentionedAs, Member member) => row.Event.Session is { Length: > 0 } own
        ? session.Tally(Having(mentionedAs, own), member).CountsOf(member).Keys
            .Where(other => other.Length > 0 && other != own).Order(StringComparer.Ordinal)
        : [];

    private IEnumerable<AuditRow> FirstOfSession(string name) => Rows(Having("session", name)).Take(1);

    private IEnumerable<AuditRow> FirstOfChild(string name) =>
        Rows(Having("session", name).Where("parent-session", row.Event.Session!)).Take(1);
}
