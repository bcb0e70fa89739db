using System.Text.Json;
using System.Text.Json.Nodes;

namespace Sealbook.Agents.Hooks.Installing;

/// <summary>Puts Sealbook's hooks into a host's settings, or takes them out.</summary>
/// <param name="host">The host.</param>
/// <param name="editor">Its settings.</param>
/// <param name="isThisProgram">Whether a path leads to this program, whose hooks are then known even if it was renamed.</param>
internal sealed class HookInstaller(HookHost host, JsonEditor editor, Func<string, bool> isThisProgram)
{
    // Makes the shell block the call if the program is missing or is killed.
    private const string OrBlock = " || exit 2";

    // What the host waits beyond the hook's own deadline, since most let the tool run once they give up.
    private const int MarginSeconds = 5;

    private readonly HostSettings _settings = host.Settings;

    /// <summary>Whether the settings say nothing any more, not even in a comment.</summary>
    public bool IsBare => editor.Root.Items.TrueForAll(item => _settings.HasVersion && item.Name == "version")
        && !editor.Json.Contains((byte)'/');

    /// <summary>Whether the settings turn every hook off.</summary>
    public bool IsDisabled => editor.Root.Find("disableAllHooks")?.Kind == JsonTokenType.True;

    private JsonPlace? Hooks => editor.Root.Member("hooks", JsonTokenType.StartObject);

    /// <summary>An older hook of Sealbook's is replaced, and one that is already right is left alone.</summary>
    public void Install(Func<string, string> commandFor, TimeSpan deadline)
    {
        if (_settings.HasVersion && editor.Root.Find("version") is null)
        {
            editor.Append(editor.Root, "version", 1);
        }

        if (Hooks is null)
        {
            editor.Append(editor.Root, "hooks", new JsonObject());
        }

        foreach (var name in _settings.Events.Split(' '))
        {
            var entry = Entry(HookStages.Named(name), commandFor(name), deadline);
            if (ListOf(name) is null)
            {
                editor.Append(Hooks!, name, new JsonArray(entry));
            }
            else if (!IsInstalled(name, entry))
            {
                RemoveOwn(name);
                editor.Append(ListOf(name)!, null, entry);
            }
        }
    }

    /// <summary>Also removes the lists that this leaves empty.</summary>
    public void Uninstall()
    {
        if (Hooks is null)
        {
            return;
        }

        foreach (var name in Hooks.Items.FindAll(item => item.Kind == JsonTokenType.StartArray).ConvertAll(item => item.Name!))
        {
            if (RemoveOwn(name) && ListOf(name) is { Items: [] } emptied)
            {
                RemoveList(emptied);
            }
        }
    }

    /// <summary>The item of an event's list that runs this command.</summary>
    private JsonObject Entry(HookStage? stage, string command, TimeSpan deadline)
    {
        var canBlock = stage == HookStage.BeforeTool;
        var seconds = (long)Math.Ceiling(deadline.TotalSeconds) + MarginSeconds;
        var hook = host.Hook(stage, canBlock ? command + OrBlock : command, seconds);
        if (!_settings.HasGroups)
        {
            return hook;
        }

        var group = new JsonObject();
        if (canBlock || stage?.IsToolEnd() == true)
        {
            group["matcher"] = "*";
        }

        group["hooks"] = new JsonArray(hook);
        return group;
    }

    private JsonPlace? ListOf(string name) => Hooks?.Member(name, JsonTokenType.StartArray);

    private bool IsInstalled(string name, JsonObject entry) =>
        OwnIn(name).ToList() is [var only] && only.Parent == ListOf(name) && editor.Holds(only.Item, entry);

    private void RemoveList(JsonPlace list)
    {
        if (Hooks!.Items.Count == 1)
        {
            editor.Remove(editor.Root, Hooks);
        }
        else
        {
            editor.Remove(Hooks, list);
        }
    }

    private bool RemoveOwn(string name)
    {
        var hadAny = false;
        while (OwnIn(name).FirstOrDefault() is ({ } parent, { } item))
        {
            editor.Remove(parent, item);
            hadAny = true;
        }

        return hadAny;
    }

    /// <summary>Sealbook's hooks for an event. One that is alone in its group stands for the group.</summary>
    private IEnumerable<(JsonPlace Parent, JsonPlace Item)> OwnIn(string name)
    {
        if (ListOf(name) is not { } list)
        {
            yield break;
        }

        foreach (var entry in list.Items)
        {
            var group = entry.Find("hooks");
            if (group is { Items.Count: > 1 })
            {
                foreach (var hook in group.Items.Where(IsOwn))
                {
                    yield return (group, hook);
                }
            }
            else if (IsOwn(group?.Items.FirstOrDefault() ?? entry))
            {
                yield return (list, entry);
            }
        }
    }

    // More than a plain command is the user's own work.
    private bool IsOwn(JsonPlace hook)
    {
        var command = hook.Find(_settings.CommandMember)?.Text?.Replace(OrBlock, "", StringComparison.Ordinal);
        if (command is null || PlainCommand.Words(command) is not [var path, "hook", var named, ..])
        {
            return false;
        }

        var runsSealbook = Path.GetFileName(path).StartsWith("sealbook", StringComparison.Ordinal) || isThisProgram(path);
        return runsSealbook && named == host.Name;
    }
}
