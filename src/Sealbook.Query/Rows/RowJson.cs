using Sealbook.Events;
using Sealbook.Format;
using Sealbook.Json;

namespace Sealbook.Query.Rows;

/// <summary>Writes a row as one flat object. Where its two records disagree, the value that lost stays in sight.</summary>
internal sealed class RowJson
{
    [ThreadStatic]
    private static RowJson? _reused;

    private readonly JsonBuffer _row = new(1024);
    private readonly JsonBuffer _intent = new();
    private readonly JsonBuffer _outcome = new();

    public static byte[] Write(StoredRow stored) => (_reused ??= new RowJson()).Compose(stored);

    /// <summary>What is left of a record that retention has reduced to a stub.</summary>
    public static byte[] WriteStub(in RecordLine stub) => new JsonBuffer()
        .Raw(stub.Unsigned)
        .Add("description", "Retention has removed this record; only its place, time and hash remain")
        .Add("form", "stub")
        .EndObject()
        .ToArray();

    private static bool IsSummary(byte[]? line) => RecordLine.TryParse(line, out var record) && record.Form == RecordForm.Summary;

    private byte[] Compose(StoredRow stored)
    {
        var fields = stored.Fields;
        _row.Rewind().StartObject();
        _intent.Rewind();
        _outcome.Rewind();
        foreach (var info in MemberInfo.All)
        {
            if (info.Member is not (Member.Pair or Member.Prev or Member.Retry or Member.Body or Member.Salt))
            {
                Join(info, fields);
            }
        }

        _row.Add("description", EventParser.FromStored(new RecordFields(_row.Span)).Description);
        if (stored.Outcome is not null)
        {
            _row.Name("outcomeSeq"u8).Raw(fields.Outcome[Member.Seq])
                .Name("finishedAt"u8).Raw(fields.Outcome[fields.Outcome.Has(Member.At) ? Member.At : Member.Ts]);
        }

        _row.Add("form", IsSummary(stored.First) || IsSummary(stored.Outcome) ? "summary" : null);
        AddObject(_row, "intent"u8, _intent);
        AddObject(_row, "outcome"u8, _outcome);
        return _row.EndObject().ToArray();
    }

    private void Join(MemberInfo info, in RowFields fields)
    {
        var member = info.Member;
        var first = fields.First[member];
        var second = fields.Outcome[member];
        if (member == Member.Keep && second.SequenceEqual("true"u8))
        {
            Add(_row, info, second);
        }
        else if (second.IsEmpty || member is <= Member.Type or Member.At || first.SequenceEqual(second)
            || (member == Member.ParamKeys && second.SequenceEqual("[]"u8)))
        {
            Add(_row, info, first);
        }
        else if (member == Member.Details && first is [(byte)'{', ..] && second is [(byte)'{', ..])
        {
            MergeDetails(first, second);
        }
        else
        {
            // Arguments that are only hashed or summarised are still the intent's: the outcome's must not pass for them.
            var hasArguments = fields.First.Has(Member.Params) || fields.First.Has(Member.ParamKeys);
            var takesOutcome = member is >= Member.ParamsHash and <= Member.Params ? !hasArguments : fields.IsFromOutcome(member);
            Add(_row, info, takesOutcome ? second : first);
            Add(takesOutcome ? _intent : _outcome, info, member == Member.Result ? default : takesOutcome ? first : second);
        }
    }

    private void MergeDetails(ReadOnlySpan<byte> first, ReadOnlySpan<byte> second)
    {
        var lost = new JsonBuffer();
        _row.Name("details"u8).Raw(first.TrimEnd((byte)' ')[..^1].TrimEnd((byte)' '));
        for (var members = new JsonMembers(second); members.MoveNext();)
        {
            var said = JsonMembers.Find(first, members.Name);
            if (!said.SequenceEqual(members.Value))
            {
                (said.IsEmpty ? _row : lost).Name(members.Name).Raw(members.Value);
            }
        }

        _row.EndObject();
        AddObject(_outcome, "details"u8, lost);
    }

    private static void Add(JsonBuffer json, MemberInfo info, ReadOnlySpan<byte> value) =>
        _ = value.IsEmpty ? json : json.Name(info.Utf8Name).Raw(value);

    private static void AddObject(JsonBuffer json, ReadOnlySpan<byte> name, JsonBuffer members) =>
        _ = members.Length == 0 ? json : json.Name(name).StartObject().Raw(members.Span).EndObject();
}
