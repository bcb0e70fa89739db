using System.Globalization;
using Sealbook.Events;

namespace Sealbook.Settings;

/// <summary>
/// Reads typed values from one table. It learns the valid keys from what is asked for, so that
/// <see cref="RefuseUnknownKeys()"/> can name the nearest one.
/// </summary>
internal sealed class SettingsTable(TomlTable table, string path)
{
    private readonly List<string> _asked = [];
    private readonly List<SettingsTable> _children = [];
    private readonly List<KeyValuePair<object, string>> _places = [];
    private readonly List<string> _doubts = [];

    /// <summary>Where each value stands that this table, or one within it, has <see cref="Placed"/>.</summary>
    public IEnumerable<KeyValuePair<object, string>> Places => _places.Concat(_children.SelectMany(child => child.Places));

    /// <summary>The values that may not mean what their writer thinks, each with its line.</summary>
    public IEnumerable<string> Doubts => _doubts.Concat(_children.SelectMany(child => child.Doubts));

    private TomlTable Toml => table;

    private IEnumerable<string> AllKeys => _asked.Select(NameOf).Concat(_children.SelectMany(child => child.AllKeys));

    /// <summary>The table, or an empty one when it is absent.</summary>
    public SettingsTable Table(string key) => Adopt(key, Take(key) switch
    {
        null => new TomlTable(table.Source, table.Line),
        { Content: TomlTable child } => child,
        _ => throw Error(key, $"must be a table: write [{NameOf(key)}]"),
    });

    public List<SettingsTable>? Tables(string key) =>
        List<TomlTable>(key, $"a list of tables: write [[{NameOf(key)}]] or [{{ … }}]")?.ConvertAll(child => Adopt(key, child));

    public List<string>? Texts(string key) => List<string>(key, "a list of strings");

    public string? Text(string key) =>
        Take(key) is { } value ? value.Content as string ?? throw Error(key, "must be a string") : null;

    public bool? Flag(string key) =>
        Take(key) is { } value ? value.Content as bool? ?? throw Error(key, "must be true or false") : null;

    public int? Integer(string key) => Take(key) switch
    {
        null => null,
        { Content: long number and >= int.MinValue and <= int.MaxValue } => (int)number,
        _ => throw Error(key, "must be a whole number"),
    };

    public decimal? Number(string key) => Take(key) switch
    {
        null => null,
        { Content: long number } => number,
        { Content: double number and > -1e18 and < 1e18 } => (decimal)number,
        _ => throw Error(key, "must be a number"),
    };

    public TimeSpan? Length(string key)
    {
        if (Take(key) is not { } value)
        {
            return null;
        }

        var text = value.Content as string ?? "";
        if (Duration.Doubt(text) is { } doubt)
        {
            _doubts.Add($"{table.Source}, line {LineOf(key)}: {NameOf(key)}: {doubt}");
        }

        return Duration.Parse(text) ?? throw Error(key, $"must be {Duration.Expected}, in quotes");
    }

    /// <summary>A string, number or boolean, as text.</summary>
    public string? Scalar(string key) =>
        Take(key) is { } value ? ScalarText(value) ?? throw Error(key, "must be a string, number or boolean") : null;

    public T? Word<T>(string key)
        where T : struct, Enum => Take(key) is not { } value ? null
            : EnumText.TryParse(ScalarText(value), out T word) ? word
            : throw Error(key, $"must be {EnumText.TableOf<T>().Choices}");

    /// <summary>Every key with its value as text, for a table whose keys are the user's.</summary>
    public (string Key, string Value)[] Pairs() => [.. table.Values.Keys.Select(key => (key, Scalar(key)!))];

    /// <summary>Runs a constructor that validates, and gives its error this table's line.</summary>
    public T Build<T>(Func<T> build)
    {
        try
        {
            return build();
        }
        catch (AuditException error) when (error.Code == ErrorCodes.InputInvalid)
        {
            throw table.Error(table.Line, $"{path}: {error.Message}");
        }
    }

    /// <summary>Notes that a value was read from this table, at the line of that key if it has it.</summary>
    public T Placed<T>(T value, string key)
        where T : class
    {
        _places.Add(new(value, $"{table.Source}, line {LineOf(key)}"));
        return value;
    }

    /// <summary>An error on the line of a key, which may be dotted.</summary>
    public AuditException Error(string key, string problem) => table.Error(LineOf(key), $"{NameOf(key)} {problem}");

    public void RefuseUnknownKeys() => RefuseUnknownKeys(this);

    private static string? ScalarText(TomlValue value) => value.Content switch
    {
        bool flag => flag ? "true" : "false",
        string or long or double => Convert.ToString(value.Content, CultureInfo.InvariantCulture),
        _ => null,
    };

    private void RefuseUnknownKeys(SettingsTable root)
    {
        if (table.Values.Keys.FirstOrDefault(key => !_asked.Contains(key)) is { } unknown)
        {
            var hint = root.AllKeys.FirstOrDefault(key => key.EndsWith("." + unknown, StringComparison.Ordinal)) is { } elsewhere
                ? $"; it belongs under [{elsewhere[..^(unknown.Length + 1)]}]"
                : Spelling.Suggest(unknown, _asked);
            throw table.Error(LineOf(unknown), $"unknown key \"{NameOf(unknown)}\"{hint}");
        }

        _children.ForEach(child => child.RefuseUnknownKeys(root));
    }

    private int LineOf(string key) => table.Values.TryGetValue(key, out var value) ? value.Line
        : key.Split('.', 2) is [var first, var rest] && table.Values.GetValueOrDefault(first)?.Content is TomlTable inner
            ? _children.Find(child => child.Toml == inner)?.LineOf(rest) ?? inner.Line
            : table.Line;

    private string NameOf(string key) => path.Length == 0 ? key : $"{path}.{key}";

    private TomlValue? Take(string key)
    {
        _asked.Add(key);
        return table.Values.GetValueOrDefault(key);
    }

    private List<T>? List<T>(string key, string expected) =>
        Take(key) switch
        {
            null => null,
            { Content: List<TomlValue> items } when items.TrueForAll(item => item.Content is T) => items.ConvertAll(item =>
                (T)item.Content),
            _ => throw Error(key, $"must be {expected}"),
        };

    private SettingsTable Adopt(string key, TomlTable child)
    {
        _children.Add(new SettingsTable(child, NameOf(key)));
        return _children[^1];
    }
}
