using Tomlyn;
using Tomlyn.Parsing;
using Tomlyn.Syntax;

namespace Sealbook.Settings;

/// <summary>A value and the line it stands on. It is a string, long, double, bool, list of values or table.</summary>
internal sealed record TomlValue(object Content, int Line);

/// <summary>A TOML table that remembers each key's line, which Tomlyn's own model drops.</summary>
internal sealed class TomlTable(string source, int line)
{
    public string Source => source;

    public int Line => line;

    public OrderedDictionary<string, TomlValue> Values { get; } = [];

    /// <exception cref="AuditException">The text is not TOML.</exception>
    public static TomlTable Parse(string text, string source)
    {
        var root = new TomlTable(source, 1);
        var document = root.ParseSyntax(text);
        root.AddAll(document.KeyValues);
        foreach (var header in document.Tables)
        {
            var (parent, name) = root.Descend(header.Name!);
            var table = header is TableArraySyntax ? parent.AppendTo(name, LineOf(header)) : parent.Child(name, LineOf(header));
            table.AddAll(header.Items);
        }

        return root;
    }

    public AuditException Error(int at, string message) => new(ErrorCodes.SettingsInvalid, $"{source}, line {at}: {message}");

    private static int LineOf(SyntaxNode node) => node.Span.Start.Line + 1;

    private static string NameOf(BareKeyOrStringValueSyntax? key) =>
        (key is BareKeySyntax bare ? bare.Key?.Text : (key as StringValueSyntax)?.Value) ?? "";

    private DocumentSyntax ParseSyntax(string text)
    {
        try
        {
            var document = SyntaxParser.Parse(text, source, validate: true);
            return document.Diagnostics.FirstOrDefault(found => found.Kind == DiagnosticMessageKind.Error) is { } problem
                ? throw Error(problem.Span.Start.Line + 1, $"not valid TOML: {problem.Message}")
                : document;
        }
        catch (TomlException error)
        {
            throw Error(error.Line ?? 1, "not valid TOML");
        }
    }

    private void AddAll(IEnumerable<KeyValueSyntax> pairs)
    {
        foreach (var pair in pairs)
        {
            var (table, name) = Descend(pair.Key!);
            if (!table.Values.TryAdd(name, Convert(pair.Value!)))
            {
                throw Error(LineOf(pair), $"\"{name}\" is set twice");
            }
        }
    }

    private TomlValue Convert(ValueSyntax value) => new(
        value switch
        {
            StringValueSyntax text => text.Value ?? "",
            IntegerValueSyntax integer => integer.Value,
            FloatValueSyntax number => number.Value,
            BooleanValueSyntax flag => flag.Value,
            ArraySyntax array => array.Items.Select(item => Convert(item.Value!)).ToList(),
            InlineTableSyntax inline => ConvertInline(inline),
            _ => value,
        },
        LineOf(value));

    private TomlTable ConvertInline(InlineTableSyntax inline)
    {
        var table = new TomlTable(source, LineOf(inline));
        table.AddAll(inline.Items.Select(item => item.KeyValue!));
        return table;
    }

    /// <summary>Follows a dotted key to the table that holds its last part.</summary>
    private (TomlTable Table, string Name) Descend(KeySyntax key)
    {
        var (table, name) = (this, NameOf(key.Key));
        foreach (var part in key.DotKeys)
        {
            (table, name) = (table.Child(name, LineOf(key)), NameOf(part.Key));
        }

        return (table, name);
    }

    private TomlTable Child(string name, int at)
    {
        Values.TryAdd(name, new TomlValue(new TomlTable(source, at), at));
        return Values[name].Content switch
        {
            TomlTable table => table,
            List<TomlValue> and [.., { Content: TomlTable last }] => last,
            _ => throw Error(at, $"\"{name}\" is not a table"),
        };
    }

    private TomlTable AppendTo(string name, int at)
    {
        Values.TryAdd(name, new TomlValue(new List<TomlValue>(), at));
        var table = new TomlTable(source, at);
        (Values[name].Content as List<TomlValue> ?? throw Error(at, $"\"{name}\" is not a list of tables")).Add(
            new TomlValue(table, at));
        return table;
    }
}
