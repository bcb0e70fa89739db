using System.Text.Json;
using Sealbook.Events;
using Sealbook.Format;
using Sealbook.Json;

namespace Sealbook.History;

/// <summary>What a server folds from its own records. It never changes in place.</summary>
internal interface IServerFold
{
    IServerFold After(string type, DateTimeOffset time, JsonElement given);

    JsonBuffer WriteMember(JsonBuffer state);
}

/// <summary>
/// The part of a log's state that only a server understands: its tokens and named logs. Any other writer carries it from
/// segment to segment unread, with the records that have come since, and a server folds those when it next asks.
/// </summary>
internal sealed class ServerState
{
    public const string FoldedMember = "access";

    private const string UnfoldedMember = "accessSince";

    private readonly List<(string Type, DateTimeOffset Time, JsonElement Given)> _unfolded = [];
    private JsonElement? _stored;
    private IServerFold? _fold;

    public static ServerState Read(JsonElement json)
    {
        var state = new ServerState { _stored = json.Optional(FoldedMember) };
        state._unfolded.AddRange(
            json.Items(UnfoldedMember).Select(item => (item.Text("type"), item.Time("ts"), item.GetProperty("params"))));
        return state;
    }

    /// <summary>The state as of the last record. From now on it is folded as records come.</summary>
    public T Fold<T>(Func<JsonElement?, T> read)
        where T : IServerFold
    {
        _fold ??= _unfolded.Aggregate(
            (IServerFold)read(_stored), (fold, record) => fold.After(record.Type, record.Time, record.Given));
        _unfolded.Clear();
        return (T)_fold;
    }

    public void Apply(DateTimeOffset time, in RecordFields fields)
    {
        if (!fields.IsOwn(EventTypes.TokenCreated) && !fields.IsOwn(EventTypes.TokenRevoked)
            && !fields.IsOwn(EventTypes.LogAdded))
        {
            return;
        }

        var type = fields.Text(Member.Type)!;
        if (_fold is null)
        {
            _unfolded.Add((type, time, fields.Element(Member.Params)));
        }
        else
        {
            _fold = _fold.After(type, time, fields.Element(Member.Params));
        }
    }

    public JsonBuffer WriteMembers(JsonBuffer json)
    {
        if (_fold is not null)
        {
            return _fold.WriteMember(json);
        }

        if (_stored is { } stored)
        {
            json.Name(FoldedMember).Raw(stored.Utf8());
        }

        return _unfolded.Count == 0 ? json : json.AddObjects(UnfoldedMember, _unfolded, (record, members) =>
            members.Add("type", record.Type).Add("ts", record.Time).Name("params"u8).Raw(record.Given.Utf8()));
    }
}
