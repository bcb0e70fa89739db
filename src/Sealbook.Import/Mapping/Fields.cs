using System.Text.Json;
using Sealbook.Events;
using Sealbook.Json;

namespace Sealbook.Import.Mapping;

/// <summary>
/// The members of a source's object that have not found a place in the row yet. A mapping moves what it knows and
/// stores the <see cref="Rest"/>, so a member that is unknown, or whose value does not fit, is never lost.
/// </summary>
internal sealed class Fields
{
    // Each renaming searches the list, and no runtime's own object is this wide.
    private const int MostRenamed = 64;

    private readonly AuditEvent _row;
    private readonly List<Field> _fields = [];

    public Fields(JsonElement json, AuditEvent row)
    {
        _row = row;
        foreach (var member in json.Members())
        {
            _fields.Add(new Field(member.Key(), member.Value));
        }
    }

    public JsonElement this[string name] => IndexOf(name) is >= 0 and var at ? _fields[at].Value : default;

    /// <summary>Sets a member of the row, unless it is set already, and keeps the field.</summary>
    public Fields Copy(string name, Member member)
    {
        _row[member] ??= Convert(this[name], member);
        return this;
    }

    /// <summary>As <see cref="Copy"/>, but drops the field if the row now says the same, or if it is null.</summary>
    public Fields Move(string name, Member member)
    {
        var value = Convert(this[name], member);
        _row[member] ??= value;
        var addsNothing = !this[name].IsPresent() || value?.Equals(_row[member]) == true;
        return addsNothing ? Drop(name) : this;
    }

    public Fields Drop(string name)
    {
        if (IndexOf(name) is >= 0 and var at)
        {
            _fields.RemoveAt(at);
        }

        return this;
    }

    /// <summary>The fields of a nested object, whose rest stays in its place.</summary>
    public Fields Inside(string name)
    {
        var inner = new Fields(this[name], _row);
        if (this[name].IsObject())
        {
            _fields[IndexOf(name)] = new Field(name, this[name], inner);
        }

        return inner;
    }

    /// <summary>The fields of a nested object, whose rest the caller must store.</summary>
    public Fields Detach(string name)
    {
        var inner = new Fields(this[name], _row);
        if (this[name].IsObject() || !this[name].IsPresent())
        {
            Drop(name);
        }

        return inner;
    }

    public Fields Add(string name, Fields inner)
    {
        _fields.Add(new Field(name, default, inner));
        return this;
    }

    /// <summary>Gives a field a text. It replaces one of that name only if <paramref name="replace"/> is set.</summary>
    public Fields Put(string name, string? text, bool replace = false)
    {
        if (text is not null && (replace || IndexOf(name) < 0))
        {
            var field = new Field(name, JsonText.Parse(new JsonBuffer().String(text).Span));
            var at = Math.Max(0, IndexOf(name));
            Drop(name)._fields.Insert(at, field);
        }

        return this;
    }

    public Fields Rename(string name, string newName)
    {
        if (IndexOf(name) is >= 0 and var at && IndexOf(newName) < 0)
        {
            _fields[at] = _fields[at] with { Name = newName };
        }

        return this;
    }

    /// <summary>Spells snake_case names as the catalogue does.</summary>
    public Fields InCamelCase()
    {
        // Redaction knows a name such as DEPLOY_KEY by its spelling, so only plain lower-case words are joined.
        foreach (var name in _fields.Take(MostRenamed).Select(item => item.Name).ToList())
        {
            if (name.Split('_') is [var first, _, ..] words && words.All(word => word != "" && word.All(char.IsAsciiLetterLower)))
            {
                Rename(name, first + string.Concat(words[1..].Select(Capitalised)));
            }
        }

        return this;
    }

    /// <summary>What is left, as an object. Null when nothing is.</summary>
    public Payload? Rest() => IsEmpty ? null : new Payload(WriteTo(new JsonBuffer(512)).ToArray());

    private bool IsEmpty => _fields.TrueForAll(item => item.Inner?.IsEmpty == true);

    private static string Capitalised(string word) => char.ToUpperInvariant(word[0]) + word[1..];

    private static object? Convert(JsonElement value, Member member)
    {
        var info = MemberInfo.Of(member);
        return (info.Kind, value.ValueKind) switch
        {
            (_, JsonValueKind.Undefined or JsonValueKind.Null) => null,
            (MemberKind.Time, _) => value.Instant(),
            (MemberKind.Text, JsonValueKind.Number) => value.Scalar(),
            (MemberKind.Word, _) => info.Words.Find(value.Scalar()),
            _ => MemberValue.ParseOrNull(info, value.Utf8()),
        };
    }

    private JsonBuffer WriteTo(JsonBuffer json)
    {
        json.StartObject();
        foreach (var (name, value, inner) in _fields)
        {
            if (inner is null)
            {
                json.Name(name).Raw(value.Utf8());
            }
            else if (!inner.IsEmpty)
            {
                inner.WriteTo(json.Name(name));
            }
        }

        return json.EndObject();
    }

    private int IndexOf(string name)
    {
        for (var i = 0; i < _fields.Count; i++)
        {
            if (_fields[i].Name == name)
            {
                return i;
            }
        }

        return -1;
    }

    private readonly record struct Field(string Name, JsonElement Value, Fields? Inner = null);
}
