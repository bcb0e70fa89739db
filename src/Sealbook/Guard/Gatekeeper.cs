using Sealbook.Drafting;
using Sealbook.Guard.Deciding;
using Sealbook.Guard.State;

namespace Sealbook.Guard;

/// <summary>
/// The one entrance to a commit for whatever a caller gives. Its parts read the folded state and add records, and change
/// the state in no other way, so whatever they decide holds in every process. Each part uses only those made before it.
/// </summary>
internal sealed class Gatekeeper
{
    private readonly GuardLog _log;
    private readonly RuleEnforcer _rules;
    private readonly Outcomes _outcomes;
    private readonly LateOutcomes _late;
    private readonly Intents _intents;
    private readonly PastEvents _events;
    private readonly CapKeeper _caps;

    public Gatekeeper(IJournal journal, Policy policy)
    {
        _log = new GuardLog(journal, policy);
        var counter = new MatchCounter(_log);
        var spending = new Spending(_log);
        var closer = new OperationCloser(_log, counter, spending);
        Keys = new KeyDesk(_log, closer);
        Holds = new HoldDesk(_log, closer, Keys);
        _rules = new RuleEnforcer(_log, counter, Keys, Holds);
        _outcomes = new Outcomes(_log, closer, _rules);
        _late = new LateOutcomes(_log, _outcomes, counter, spending, _rules);
        Confirmations = new Confirmations(_log, _outcomes, counter, spending, _rules);
        _intents = new Intents(_log, counter, spending, _rules, _outcomes, Confirmations);
        _events = new PastEvents(_log, counter, spending, _rules, _intents, Confirmations);
        _caps = new CapKeeper(_log, _outcomes);
    }

    public Policy Policy => _log.Policy;

    public KeyDesk Keys { get; }

    public HoldDesk Holds { get; }

    public Confirmations Confirmations { get; }

    public HookCalls Hooks => field ??= new HookCalls(_log, _intents, _events, Confirmations, _outcomes, _late, _rules);

    /// <summary>
    /// Closes what has run out of time. Any writer does this first, so nothing depends on a waiter being alive.
    /// </summary>
    public void Sweep()
    {
        _outcomes.TimeOutDue();
        Keys.ExpireDue();
        _rules.FireIfApproverOffline();
    }

    /// <inheritdoc cref="CapKeeper.MakeRoom"/>
    public void MakeRoom() => _caps.MakeRoom();

    /// <inheritdoc cref="Intents.Admit"/>
    public Admission Admit(Entry intent, TimeSpan? timeout) => _intents.Admit(intent, timeout);

    /// <inheritdoc cref="PastEvents.Learn"/>
    public Receipt Learn(Entry entry) => new(_events.Learn(entry), entry.Draft.Id);

    /// <inheritdoc cref="Outcomes.Finish"/>
    public long Finish(Draft outcome) => _outcomes.Finish(outcome);

    /// <inheritdoc cref="LateOutcomes.Report"/>
    public long Report(Draft outcome) => _late.Report(outcome);

    /// <inheritdoc cref="Outcomes.Abandon"/>
    public void Abandon(IEnumerable<OpenOperation> operations, string reason) => _outcomes.Abandon(operations, reason);

    /// <summary>Creates the key that an approved operation asked for, and finishes that operation.</summary>
    public SessionKeyInfo CreateRequestedKey(SessionKeyOptions options, Actor agent, string id)
    {
        Confirmations.Resolve(id);
        try
        {
            var key = Keys.CreateRequested(options, agent, _log.State.Approvals.Approved.Find(id)!);
            Report(Policy.Drafter.Outcome(id, new AuditEvent { SessionKey = key.Id }));
            return key;
        }
        catch (AuditException error)
        {
            var failure = new AuditEvent { Result = AuditResult.Error, Error = $"{nameof(AuditException)}: {error.Message}" };
            Report(Policy.Drafter.Outcome(id, failure));
            throw;
        }
    }

    /// <summary>Adds another system's history, which is marked as such and sets nothing off.</summary>
    public long Import(Draft draft)
    {
        if (!draft.IsImported)
        {
            throw new InvalidOperationException("Only a record that names its source may pass the rules by.");
        }

        if (draft.Type is not null)
        {
            return _log.Add(draft).Seq;
        }

        var open = _log.State.Open.Find(draft.Id);
        return _log.Add(open is null ? LateOutcomes.Beside(draft, _log.Now) : draft, open).Seq;
    }

    /// <summary>Adds what a server saw at its own door. No caller gave it, and no rule has a say.</summary>
    public long NoteOwn(Draft draft) => _log.Add(draft).Seq;

    public void Record(Overflow overflow) => overflow.RecordIn(_log);

    /// <inheritdoc cref="GuardLog.NoteFull"/>
    public void NoteFull(Cap cap, string reason) => _log.NoteFull(cap, reason);
}
