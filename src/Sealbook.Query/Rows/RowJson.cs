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
            if (info.Is(MemberTraits.Identity) || info.Is(MemberTraits.Content))
            {
                Join(info, fields);
            }
        }

        _row.Add("description", new RecordFields(_row.Span).ToEvent().Description);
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
        else if (AddsNothing(info, first, second))
        {
            Add(_row, info, first);
        }
        else if (member == Member.Details && first is [(byte)'{', ..] && second is [(byte)'{', ..])
        {
            MergeDetails(first, second);
        }
        else if (!TakesOutcome(info, fields))
        {
            Add(_row, info, first);
            Add(_outcome, info, second);
        }
        else
        {
            Add(_row, info, second);

            // Every intent's result is pending, which is not worth showing.
            Add(_intent, info, member == Member.Result ? default : first);
        }
    }

    private static bool AddsNothing(MemberInfo info, ReadOnlySpan<byte> intent, ReadOnlySpan<byte> outcome) =>
        outcome.IsEmpty || info.Is(MemberTraits.Identity) || intent.SequenceEqual(outcome)
        || (info.Member == Member.ParamKeys && outcome.SequenceEqual("[]"u8));

    private static bool TakesOutcome(MemberInfo info, in RowFields fields)
    {
        if (!info.Is(MemberTraits.Arguments))
        {
            return fields.IsFromOutcome(info.Member);
        }

        // Arguments that are only hashed or summarised are still the intent's: the outcome's must not pass for them.
        return !fields.First.Has(Member.Params) && !fields.First.Has(Member.ParamKeys);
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

    private static void Add(JsonBuffer json, MemberInfo info, ReadOnlySpan<byte> value)
    {
        if (!value.IsEmpty)
        {
            json.Name(info.Utf8Name).Raw(value);
        }
    }

    private static void AddObject(JsonBuffer json, ReadOnlySpan<byte> name, JsonBuffer members)
    {
        if (members.Length > 0)
        {
            json.Name(name).StartObject().Raw(members.Span).EndObject();
        }
    }
}
