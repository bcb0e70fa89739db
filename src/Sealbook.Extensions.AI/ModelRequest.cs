using System.Runtime.CompilerServices;
using Microsoft.Agents.AI;
using Microsoft.Extensions.AI;
using Sealbook.Events;

namespace Sealbook.Extensions.AI;

/// <summary>One request to a chat client or run of an agent, with all the rounds of its tool loop.</summary>
internal sealed class ModelRequest(Recorder recorder, string? model, AIAgent? agent, string? conversation)
{
    private readonly AuditEvent _caller = recorder.Caller((Member.Agent, agent?.Name), (Member.Session, conversation));
    private readonly UsageDetails _usage = new();
    private string? _model = model;

    public async Task<T> GetAsync<T>(
        Func<CancellationToken, Task<T>> get,
        Func<T, (string? Model, UsageDetails? Usage)> measure,
        CancellationToken cancellation)
    {
        var running = await BeginAsync(cancellation).ConfigureAwait(false);
        ToolAudit.Current = ToolsOf(running);
        return await running.RunAsync(token => new ValueTask<T>(get(token)), Describe).ConfigureAwait(false);

        ValueTask<AuditEvent> Describe(T response)
        {
            var (named, usage) = measure(response);
            Count(named, usage);
            return new(new AuditEvent { Params = Totals() });
        }
    }

    public async IAsyncEnumerable<T> StreamAsync<T>(
        Func<CancellationToken, IAsyncEnumerable<T>> stream,
        Func<T, (string? Model, IList<AIContent> Contents)> measure,
        [EnumeratorCancellation] CancellationToken cancellation)
    {
        var running = await BeginAsync(cancellation).ConfigureAwait(false);
        await using var finished = running.ConfigureAwait(false);
        var tools = ToolsOf(running);
        IAsyncEnumerator<T>? updates = null;
        try
        {
            while (await running.WatchAsync(Next).ConfigureAwait(false))
            {
                var (named, contents) = measure(updates!.Current);
                Count(named, usage: null);
                foreach (var content in contents.OfType<UsageContent>())
                {
                    Count(named, content.Details);
                }

                yield return updates.Current;
            }

            running.Outcome = new AuditEvent();
        }
        finally
        {
            running.Outcome = running.Outcome.With(Member.Params, Totals());
            if (updates is not null)
            {
                await updates.DisposeAsync().ConfigureAwait(false);
            }
        }

        // An iterator resumes in its reader's context, so the ambient value must be set again for each step.
        ValueTask<bool> Next()
        {
            ToolAudit.Current = tools;
            updates ??= stream(running.Token).GetAsyncEnumerator(running.Token);
            return updates.MoveNextAsync();
        }
    }

    private ToolAudit ToolsOf(Running request) => new(recorder, _caller.With(Member.CausedBy, request.Id));

    // The intent has no params, so that a row takes the outcome's, with the token counts. A session key's uses are for tools.
    private Task<Running> BeginAsync(CancellationToken cancellation) => recorder.BeginAsync(
        _caller.With(
        [
            (Member.Type, "llm.request"), (Member.Level, Level.Read), (Member.SessionKey, null), (Member.Params, null),
            (Member.Details, _caller.Details ?? Payload.Of(json => json.Add("model", _model))),
        ]),
        hint: null,
        cancellation);

    private void Count(string? named, UsageDetails? usage)
    {
        _model = named ?? _model;
        if (usage is not null)
        {
            _usage.Add(usage);
        }
    }

    private Payload? Totals() => new LlmRequest(_model ?? "unknown", _usage.InputTokenCount, _usage.OutputTokenCount).Params;
}
