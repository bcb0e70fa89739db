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
        _notes.AddRange(new[] { DoubtAboutApproval(), DoubtAboutSource() }.OfType<string>());
        return new RowDetail(row, _links, _notes);
    }

    private static RowFilter Having(string name, string value) => RowFilter.Everything.Where(name, value);

    // An imported row names others by the ids of its source, and two sources may use the same ids.
    private static bool CanName(AuditRow from, AuditRow to) => from.Event.Source is null || from.Event.Source == to.Event.Source;

    // A bare number counts within one export, and Agent World numbers its actions apart from its events.
    private static bool IsName(string? id) => id?.All(char.IsAsciiDigit) == false;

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

    private IEnumerable<AuditRow> Named(string id)
    {
        IEnumerable<AuditRow> found = [];
        if (IsName(id))
        {
            found = Rows(Having("source-id", id)).Where(other => CanName(row, other));
        }

        if (Ulid.TryParse(id, out _))
        {
            found = found.Concat(Rows(Having("id", id)).Take(1));
        }

        return row.Event.Request == id ? found.Concat(QueuedEffect(id)) : found;
    }

    private IEnumerable<AuditRow> QueuedEffect(string request) => session
        .Rows(Having("type", "effect.queued"), session.Whole with { High = row.Seq, NewestFirst = true })
        .Select(found => found.ToRow()).Where(other => other.Event.Request == request && CanName(row, other)).Take(1);

    private IEnumerable<AuditRow> Effects() => CausedBy(row.Id)
        .Concat(CausedBy(IsName(row.Event.SourceId) ? row.Event.SourceId : null).Where(effect => CanName(effect, row)));

    /// <summary>Only the guard's own answer to this very operation, or its grant, shows that someone approved it here.</summary>
    private string? DoubtAboutApproval()
    {
        var item = row.Event;
        var answers = _links.GetValueOrDefault("approval") ?? [];
        if (answers.Count > 0 && !answers.Any(answer => answer.Event.Type?.Contains("approv", StringComparison.Ordinal) == true))
        {
            return "approval: the record that this row names is not an approval";
        }

        var claimsApproval = item.Authorization?.Type == AuthorizationType.UserApproval || item.Confirmation?.Approved == true;
        var isBacked = answers.Any(answer =>
            answer.Event is { Type: EventTypes.ApprovalGranted, Source: null } given && given.CausedBy == row.Id);
        var isOwnRecord = item.Source is null && EventTypes.IsReserved(item.Type ?? "");
        if (!claimsApproval || isBacked || isOwnRecord)
        {
            return null;
        }

        return $"approval: this is the word of {item.Source ?? "the caller"}; Sealbook's guard did not ask for it";
    }

    private string? DoubtAboutSource()
    {
        if (row.Event.Source is null)
        {
            return null;
        }

        // The record that accounts for a batch of imported rows follows them in their commit.
        var batch = session.Rows(Having("type", "log.import_batch"), session.Whole with { Low = row.Seq }).FirstOrDefault();
        var wasForced = batch is not null && batch.Fields.First.Element(Member.Params).Find("verdict")?.Scalar() == "altered";
        return wasForced ? "source: this row came with an import that was forced although its source was altered" : null;
    }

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
