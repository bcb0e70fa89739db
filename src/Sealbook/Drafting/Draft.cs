using Sealbook.Events;
using Sealbook.Format;
using Sealbook.Json;
using Sealbook.Sealing;

namespace Sealbook.Drafting;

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
    /// <summary>Whether it is another system's history, which sets nothing off.</summary>
    public bool IsImported { get; init; }

    private byte[] Head => [(byte)'{', .. Members, (byte)'}'];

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
        if (!Find(member).IsEmpty)
        {
            return this;
        }

        var members = new JsonBuffer(Members.Length + 192).Raw(Members).Name(MemberInfo.Of(member).Utf8Name);
        return this with { Members = value(members).ToArray() };
    }

    /// <summary>The same for a text that is fit to be stored as it is. Null adds nothing.</summary>
    public Draft WithDefault(Member member, string? text) => text is null ? this : WithDefault(member, json => json.String(text));

    /// <summary>A copy that says that a policy was broken, whatever the caller said, and is kept for ever.</summary>
    public Draft AsViolation()
    {
        var members = new JsonBuffer(Members.Length + 32);
        for (var member = new JsonMembers(Head); member.MoveNext();)
        {
            if (MemberInfo.Find(member.Name)?.Member != Member.Violation)
            {
                members.Name(member.Name).Raw(member.Value);
            }
        }

        return this with { Members = members.Add("violation", true).ToArray(), Keep = true };
    }

    /// <summary>A text member of its head, as it is stored.</summary>
    public string? Text(Member member) => Find(member) is [_, .. var text, _] ? JsonText.Decode(text) : null;

    /// <summary>A copy whose body says this, whatever the caller said. Neither is redacted here.</summary>
    public Draft With(Authorization authorization, Confirmation? confirmation)
    {
        var json = new JsonBuffer(Body.Json.Length + 320).StartObject();
        for (var members = new JsonMembers(Body.Json); members.MoveNext();)
        {
            if (MemberInfo.Find(members.Name)?.Member is not (Member.Authorization or Member.Confirmation))
            {
                json.Name(members.Name).Raw(members.Value);
            }
        }

        json.Name("authorization"u8).Raw(authorization.Json.Utf8Json);
        if (confirmation is not null)
        {
            json.Name("confirmation"u8).Raw(confirmation.Json.Utf8Json);
        }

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
            if (!members.Name.SequenceEqual("salt"u8))
            {
                json.Name(members.Name).Raw(members.Value);
            }
        }

        return json.EndObject().ToString();
    }

    private ReadOnlySpan<byte> Find(Member member) => JsonMembers.Find(Head, MemberInfo.Of(member).Utf8Name);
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
