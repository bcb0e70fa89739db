using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace Sealbook.Agents.Hooks;

/// <summary>Puts Sealbook's hooks into a host's settings, or takes them out.</summary>
/// <param name="settings">The host's ways.</param>
/// <param name="editor">Its settings.</param>
/// <param name="program">This program's path, by which its hooks are known even if it was renamed.</param>
internal sealed class HookInstaller(HostSettings settings, JsonEditor editor, string program)
{
    private JsonPlace? Hooks => editor.Root.Member("hooks", JsonTokenType.StartObject);

    /// <summary>Whether the settings say nothing any more, not even in a comment.</summary>
    public bool IsBare => editor.Root.Items.TrueForAll(item => settings.HasVersion && item.Name == "version")
        && !editor.Json.Contains((byte)'/');

    /// <summary>Whether the settings turn every hook off.</summary>
    public bool IsDisabled => editor.Root.Find("disableAllHooks")?.Kind == JsonTokenType.True;

    /// <summary>An older hook of Sealbook's is replaced, and one that is already right is left alone.</summary>
    public void Install(Func<string, string> commandFor, TimeSpan deadline)
    {
        if (settings.HasVersion && editor.Root.Find("version") is null)
        {
            editor.Append(editor.Root, "version", 1);
        }

        if (Hooks is null)
        {
            editor.Append(editor.Root, "hooks", new JsonObject());
        }

        foreach (var name in settings.Events.Split(' '))
        {
            var entry = settings.Entry(name, commandFor(name), deadline);
            if (ListOf(name) is null)
            {
                editor.Append(Hooks!, name, new JsonArray(entry));
            }
            else if (OwnIn(name).ToList() is not [var only] || only.Parent != ListOf(name) || !editor.Holds(only.Item, entry))
            {
                RemoveOwn(name);
                editor.Append(ListOf(name)!, null, entry);
            }
        }
    }

    /// <summary>Also removes the lists that this leaves empty.</summary>
    public void Uninstall()
    {
        var lists = Hooks?.Items.Where(item => item.Kind == JsonTokenType.StartArray).Select(item => item.Name!).ToList();
        foreach (var name in lists ?? [])
        {
            if (RemoveOwn(name) && ListOf(name) is { Items: [] } list)
            {
                var (parent, item) = Hooks!.Items.Count == 1 ? (editor.Root, Hooks) : (Hooks, list);
                editor.Remove(parent, item);
            }
        }
    }

    /// <summary>The words of a plain command. Null if it is more than that, for then it is the user's own work.</summary>
    private static List<string>? Words(string command)
    {
        List<string> words = [];
        var (word, quote) = (new StringBuilder(), '\0');
        for (var i = 0; i <= command.Length; i++)
        {
            var next = i < command.Length ? command[i] : ' ';
            if (quote == 0 ? next is '\'' or '"' : next == quote)
            {
                quote = quote == 0 ? next : '\0';
            }
            else if (quote == 0 && next is ';' or '&' or '|' or '<' or '>' or '`' or '(' or '\n')
            {
                return null;
            }
            else if (quote == 0 && next == ' ')
            {
                words.AddRange(word.Length > 0 ? [word.ToString()] : []);
                word.Clear();
            }
            else
            {
                word.Append(quote == 0 && next == '\\' && i + 1 < command.Length ? command[++i] : next);
            }
        }

        return words;
    }

    private JsonPlace? ListOf(string name) => Hooks?.Member(name, JsonTokenType.StartArray);

    private bool RemoveOwn(string name)
    {
        var count = 0;
        for (; OwnIn(name).FirstOrDefault() is ({ } parent, { } item); count++)
        {
            editor.Remove(parent, item);
        }

        return count > 0;
    }

    /// <summary>Sealbook's hooks for an event. One that is alone in its group stands for the group.</summary>
    private IEnumerable<(JsonPlace Parent, JsonPlace Item)> OwnIn(string name) =>
        ListOf(name) is not { } list ? [] : list.Items.SelectMany(entry => entry.Find("hooks") switch
        {
            { Items.Count: > 1 } group => group.Items.Where(IsOwn).Select(hook => (group, hook)),
            var group => IsOwn(group?.Items.FirstOrDefault() ?? entry) ? [(list, entry)] : [],
        });

    private bool IsOwn(JsonPlace hook) =>
        hook.Find(settings.CommandMember)?.Text is { } command
        && Words(command.Replace(HostSettings.OrBlock, "", StringComparison.Ordinal)) is [var path, "hook", var host, ..]
        && host == settings.Host.Name
        && (path == program || Path.GetFileName(path).StartsWith("sealbook", StringComparison.Ordinal));
}
