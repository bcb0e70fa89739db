using System.Text.Json;
using Sealbook.Events;
using Sealbook.Guard;
using Sealbook.Json;
using Sealbook.Settings;

namespace Sealbook.Server.Http;

/// <summary>A body that is a small object, or nothing. A member that the route does not know is an error.</summary>
internal sealed class Fields
{
    private readonly JsonElement _json;

    public Fields(byte[] body, params string[] known)
    {
        var text = TextInput.ReadAll(new MemoryStream(body), int.MaxValue);
        _json = Payload.Parse(string.IsNullOrWhiteSpace(text) ? "{}" : text).ToElement();
        if (_json.ValueKind != JsonValueKind.Object)
        {
            throw AuditException.Invalid("the body must be a JSON object");
        }

        if (_json.Members().Select(member => member.Key()).Except(known).FirstOrDefault() is { } unknown)
        {
            throw AuditException.Invalid($"this route takes no member \"{unknown}\"{Spelling.Suggest(unknown, known)}");
        }
    }

    public static SessionKeyOptions KeyTerms(byte[] body)
    {
        var fields = new Fields(
            body, "id", "publicKey", "chainId", "maxBalance", "allowedContracts", "dailyLimitUsd", "maxUses", "ttl");
        return new SessionKeyOptions
        {
            Id = fields.Text("id"),
            PublicKey = fields.Text("publicKey"),
            ChainId = (long?)fields.Value("chainId", MemberKind.Integer),
            MaxBalance = (string?)fields.Value("maxBalance", MemberKind.Link),
            AllowedContracts = fields.Texts("allowedContracts"),
            DailyLimitUsd = (decimal?)fields.Value("dailyLimitUsd", MemberKind.Decimal),
            MaxUses = (long?)fields.Value("maxUses", MemberKind.Integer),
            Ttl = fields.Length("ttl"),
        };
    }

    public static TimeSpan? LengthOf(string? text, string name) =>
        text is null ? null : Duration.Parse(text) ?? throw AuditException.Invalid($"\"{name}\" must be {Duration.Expected}");

    public static T? WordOf<T>(string? text, string name)
        where T : struct, Enum
    {
        if (text is null)
        {
            return null;
        }

        return EnumText.TryParse(text, out T value)
            ? value
            : throw AuditException.Invalid($"\"{name}\" must be {EnumText.TableOf<T>().Choices}");
    }

    public static AuditException Missing(string name) => AuditException.Invalid($"member \"{name}\" is required");

    public JsonElement? this[string name] => _json.Find(name);

    public string? Text(string name) => (string?)Value(name, MemberKind.Text);

    public bool Flag(string name) => Value(name, MemberKind.Flag) is true;

    public TimeSpan? Length(string name) => LengthOf(Text(name), name);

    public T? Word<T>(string name)
        where T : struct, Enum => WordOf<T>(Text(name), name);

    private string[] Texts(string name) => this[name] switch
    {
        null => [],
        { ValueKind: JsonValueKind.Array } list when list.EnumerateArray().All(item => item.ValueKind == JsonValueKind.String) =>
            _json.Texts(name),
        _ => throw AuditException.Invalid($"member \"{name}\" must be an array of strings"),
    };

    private object? Value(string name, MemberKind kind) =>
        this[name] is { } value ? MemberValue.Parse(new MemberInfo(Member.Params, name, kind), value.Utf8()) : null;
}
