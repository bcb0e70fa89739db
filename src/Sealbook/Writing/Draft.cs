using Sealbook.Events;
using Sealbook.Format;
using Sealbook.Guard;
using Sealbook.Guard.State;
using Sealbook.Json;
using Sealbook.Sealing;

namespace Sealbook.Writing;

/// <summary>
/// A record that is redacted, serialised and salted, and lacks only its place in the log. Callers make their own,
/// so that as little as possible happens under the commit lock. It holds nothing that the log may not.
/// </summary>
/// <param name="Id">The event's or operation's id.</param>
/// <param name="Type">Null in an outcome, which takes its intent's.</param>
/// <param name="Result">The result.</param>
/// <param name="Keep">Whether it is kept on its own account.</param>
/// <param name="Members">The other members of the head, as JSON without braces.</param>
/// <param name="Body">The body.</param>
internal sealed record Draft(string Id, string? Type, AuditResult Result, bool Keep, byte[] Members, DraftBody Body)
{
    /// <summary>What the guard must know of it, if anything. It is never written or printed.</summary>
    public Call? Call { get; init; }

    /// <summary>Whether it is another system's history, which sets nothing off.</summary>
    public bool IsImported { get; init; }

    /// <summary>A kept record that Sealbook writes about the log. Its fields are stored as they are, unredacted.</summary>
    public static Draft Own(string type, DateTimeOffset now, Func<JsonBuffer, JsonBuffer> fields)
    {
        var body = DraftBody.Start(new JsonBuffer()).Name("params"u8).StartObject();
        return new Draft(
            NewId(now),
            type,
            AuditResult.Success,
            Keep: true,
            [],
            new DraftBody(fields(body).EndObject().EndObject().ToArray()));
    }

    public static string NewId(DateTimeOffset now) => SecureRandom.NewUlid(now).ToString();

    /// <summary>A copy with one more member in its head, unless it has that member already.</summary>
    public Draft WithDefault(Member member, Func<JsonBuffer, JsonBuffer> value)
    {
        var name = MemberInfo.Of(member).Utf8Name;
        return Find(member).IsEmpty
            ? this with { Members = value(new JsonBuffer(Members.Length + 64).Raw(Members).Name(name)).ToArray() }
            : this;
    }

    /// <summary>A text member of its head, as it is stored.</summary>
    public string? Text(Member member) => Find(member) is [_, .. var text, _] ? JsonText.Decode(text) : null;

    public Draft Stamped(Stamp stamp) => stamp.IsEmpty ? this : WithDefault(Member.Guard, stamp.WriteTo);

    /// <summary>A copy whose body says this, whatever the caller said. Neither is redacted here.</summary>
    public Draft With(Authorization authorization, Confirmation? confirmation)
    {
        var json = new JsonBuffer(Body.Json.Length + 320).StartObject();
        for (var members = new JsonMembers(Body.Json); members.MoveNext();)
        {
            var isReplaced = MemberInfo.Find(members.Name)?.Member is Member.Authorization or Member.Confirmation;
            _ = isReplaced ? json : json.Name(members.Name).Raw(members.Value);
        }

        json.Name("authorization"u8).Raw(authorization.Json.Utf8Json);
        _ = confirmation is null ? json : json.Name("confirmation"u8).Raw(confirmation.Json.Utf8Json);
        return this with { Body = new DraftBody(json.EndObject().ToArray()) };
    }

    /// <summary>The members as they are stored.</summary>
    public AuditEvent ToEvent()
    {
        var json = new JsonBuffer(Members.Length + Body.Json.Length + 64).StartObject().Add("type", Type);
        return new RecordFields(json.Value(Members).Name("body"u8).Raw(Body.Json).EndObject().Span).ToEvent();
    }

    /// <summary>The flat object that <c>record</c> or <c>finish</c> would accept.</summary>
    public string ToFlatJson()
    {
        var json = new JsonBuffer().StartObject().Add("id", Id).Add("type", Type).Add("result", Result.Word()).Value(Members);
        for (var members = new JsonMembers(Body.Json); members.MoveNext();)
        {
            _ = members.Name.SequenceEqual("salt"u8) ? json : json.Name(members.Name).Raw(members.Value);
        }

        return json.EndObject().ToString();
    }

    private ReadOnlySpan<byte> Find(Member member) =>
        JsonMembers.Find((byte[])[(byte)'{', .. Members, (byte)'}'], MemberInfo.Of(member).Utf8Name);
}

/// <summary>The value of a record's <c>body</c>, with its hash.</summary>
internal sealed class DraftBody(byte[] json)
{
    public byte[] Json => json;

    public Hash Hash { get; } = Sha256.Of(json);

    /// <summary>Opens a body with a fresh salt, so that the hash which outlives it cannot be tested against guesses.</summary>
    public static JsonBuffer Start(JsonBuffer json)
    {
        Span<byte> salt = stackalloc byte[16];
        SecureRandom.Fill(salt);
        return json.StartObject().Name("salt"u8).Base64String(salt);
    }
}
