using System.Text.Json;
using Sealbook.Json;

namespace Sealbook.Redaction;

/// <summary>Reads a JSON value once, applies the rules by name and position, and hands the result to a sink.</summary>
internal ref struct JsonWalker<TSink>(SecretFilter filter, ReadOnlySpan<byte> json, TSink sink)
    where TSink : IJsonSink
{
    private const int ShortText = 256;
    private const int MaxSiblingLooks = 32;

    private readonly ReadOnlySpan<byte> _json = json;
    private Utf8JsonReader _reader = new(json, JsonText.ReaderOptions);
#pragma warning disable IDE0044 // The sink may be a struct that changes.
    private TSink _sink = sink;
#pragma warning restore IDE0044

    public void Walk(NameInfo context)
    {
        _reader.Read();
        Value(context, [], stackalloc char[ShortText]);
    }

    /// <summary>Writes the value that the reader is on. <paramref name="owner"/> starts at the object with its command.</summary>
    private void Value(NameInfo context, ReadOnlySpan<byte> owner, scoped Span<char> scratch)
    {
        switch (_reader.TokenType)
        {
            case JsonTokenType.StartObject or JsonTokenType.StartArray when context.Secrecy.HidesContainers():
                _reader.Skip();
                Hide();
                break;
            case JsonTokenType.StartObject:
                Members(context, scratch);
                break;
            case JsonTokenType.StartArray:
                Elements(context, owner, scratch);
                break;
            case JsonTokenType.String:
                Text(Decode(scratch), context);
                break;
            case JsonTokenType.Number when context.Secrecy != Secrecy.None && filter.Hides(context.Secrecy, Decode(scratch)):
                Hide();
                break;
            default:
                _sink.Literal(_reader.ValueSpan);
                break;
        }
    }

    private void Members(NameInfo parent, scoped Span<char> scratch)
    {
        var self = _json[(int)_reader.TokenStartIndex..];
        var keys = default(KeySet);
        var siblingLooks = 0;
        _sink.Open(isObject: true);
        while (NextItem(inObject: true))
        {
            var name = Decode(scratch);
            var stored = _sink.Name(name, ref keys);
            var context = filter.Names.Describe(name);
            var owner = name is "args" or "arguments" ? self : [];
            _reader.Read();
            if (context.Dependence != SiblingRules.Dependence.None)
            {
                // Each look reads the object's start again. Only one that repeats its keys needs so many.
                context = siblingLooks++ < MaxSiblingLooks
                    ? SiblingRules.Judge(context.Dependence, self, _reader, context, filter)
                    : context with { Secrecy = Secrecy.Always };
            }
            else if (stored is not null)
            {
                // The stored key must not hide more than this one did, or a second redaction would change the value.
                context = context.Stricter(filter.Names.Describe(stored));
            }

            if (context.Secrecy == Secrecy.None && !context.IsLabel)
            {
                context = context with { Secrecy = parent.Secrecy };
            }

            Value(context, owner, scratch);
            _sink.EndMember();
        }

        _sink.Close(isObject: true);
    }

    private void Elements(NameInfo context, ReadOnlySpan<byte> owner, scoped Span<char> scratch)
    {
        var self = _json[(int)_reader.TokenStartIndex..];
        var rules = new ArgumentRules(filter);
        if (!owner.IsEmpty && JsonLookahead.ProgramOf(owner) is { } program)
        {
            rules.Command = ReadCommand([.. program.Split(' ', StringSplitOptions.RemoveEmptyEntries)], self);
            rules.Next(program, index: -1);
        }

        HashSet<int>? phrase = null;
        var nextLook = 0;
        var before = default(NameInfo);
        _sink.Open(isObject: false);
        for (var index = 0; NextItem(inObject: false); index++)
        {
            var own = context with
            {
                Secrecy = before.Secrecy.OrStricter(context.Secrecy),
                KeepsHex = before.KeepsHex || context.KeepsHex,
                IsEvidence = rules.IsEvidence(index),
            };
            before = default;
            if (_reader.TokenType is not (JsonTokenType.String or JsonTokenType.Number))
            {
                Value(own, [], scratch);
                continue;
            }

            if (index >= nextLook)
            {
                nextLook = JsonLookahead.FindPhrases(_reader, index, ref phrase);
            }

            var item = Decode(scratch);
            if (rules.Command is null && ArgumentSecrets.IsKnown(item))
            {
                rules.Command = ReadCommand([], self);
            }

            before = AsName(item, index, context);
            var redacted = rules.Next(item, index);
            Element(item, phrase?.Remove(index) == true ? Findings.Marker : redacted, own, scratch);
        }

        _sink.Close(isObject: false);
    }

    private void Element(scoped ReadOnlySpan<char> item, string? redacted, NameInfo context, scoped Span<char> scratch)
    {
        if (redacted is not null || _reader.TokenType == JsonTokenType.String)
        {
            Text(redacted ?? item, context);
        }
        else
        {
            Value(context, [], scratch);
        }
    }

    /// <summary>Reads an array as the arguments that follow these words.</summary>
    private readonly ArgumentSecrets ReadCommand(List<string> words, ReadOnlySpan<byte> array)
    {
        var implied = words.Count;
        JsonLookahead.ReadArguments(array, words);
        return new ArgumentSecrets(words, implied, filter);
    }

    /// <summary>What an element says about the next one, as in <c>["Authorization", ...]</c>.</summary>
    private readonly NameInfo AsName(scoped ReadOnlySpan<char> item, int index, NameInfo array)
    {
        if (item.Length > NameWords.MaxLength || !item.All(Chars.IsName))
        {
            return default;
        }

        var info = filter.Names.Describe(item);
        var isPair = info.Secrecy != Secrecy.None && item[0] != '-' && HoldsNameAt(index, array);
        return isPair ? info : info with { Secrecy = Secrecy.None };
    }

    private readonly bool HoldsNameAt(int index, NameInfo array)
    {
        if (array.IsLong)
        {
            return false;
        }

        return array.IsHeaders ? index % 2 == 0 : index == 0 && JsonLookahead.OneScalarFollows(_reader);
    }

    /// <summary>Moves to the next member or element. Without room for it, moves to the container's end.</summary>
    private bool NextItem(bool inObject)
    {
        if (!Advance())
        {
            return false;
        }

        if (_sink.HasRoom(_reader.CurrentDepth))
        {
            return true;
        }

        var start = (int)_reader.TokenStartIndex;
        var count = 0;
        do
        {
            count++;
            _reader.Skip();
        }
        while (Advance());

        _sink.LeaveOut(inObject, count, _json[start..(int)_reader.TokenStartIndex]);
        return false;
    }

    private bool Advance() => _reader.Read() && _reader.TokenType is not (JsonTokenType.EndObject or JsonTokenType.EndArray);

    private void Text(scoped ReadOnlySpan<char> text, NameInfo context) =>
        _sink.Text(filter.Hides(context.Secrecy, text) ? Findings.Marker : text, context);

    private void Hide() => _sink.Text(Findings.Marker, default);

    /// <summary>The current token's text, which is good until the next call.</summary>
    private readonly ReadOnlySpan<char> Decode(Span<char> scratch)
    {
        var escaped = _reader.ValueSpan;
        if (escaped.Length > scratch.Length)
        {
            scratch = GC.AllocateUninitializedArray<char>(escaped.Length);
        }

        return scratch[..JsonText.Decode(escaped, scratch)];
    }
}
