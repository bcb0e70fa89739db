using Sealbook.Agents.Hooks.Hosts;
using Sealbook.Json;
using Sealbook.Settings;

namespace Sealbook.Agents.Hooks;

/// <summary>Every host, and the questions that are put to all of them.</summary>
internal static class KnownHosts
{
    /// <summary>Where two have an answer, the earlier one's counts.</summary>
    public static HookHost[] All { get; } =
        [new ClaudeCode(), new Codex(), new GeminiCli(), new Cursor(), new CopilotCli(), new VsCode()];

    public static string Names => string.Join(", ", All.Select(host => host.Name));

    public static HookHost? Find(string? name) => Array.Find(All, host => host.Name == name);

    public static HookHost Require(string? name)
    {
        if (name is null)
        {
            throw AuditException.Invalid($"no host is named; the hosts are {Names}");
        }

        if (Find(name) is { } found)
        {
            return found;
        }

        var suggestion = Spelling.Suggest(name, [.. All.Select(host => host.Name), "install", "uninstall"]);
        throw AuditException.Invalid($"unknown host \"{name}\"{suggestion}; the hosts are {Names}");
    }

    /// <summary>The first answer that any host has.</summary>
    public static T? Ask<T>(Func<HookHost, T?> question)
    {
        foreach (var host in All)
        {
            if (question(host) is { } answer)
            {
                return answer;
            }
        }

        return default;
    }

    /// <summary>Who sent a payload, which need not be the host whose settings hold the hook.</summary>
    public static HookHost Sender(HookHost? named, HookPayload payload) =>
        Array.Find(All, host => host.IsSenderOf(payload, named)) ?? named ?? All[0];

    /// <summary>A denial that both the host named and the sender read. With neither known, it is in every host's words.</summary>
    public static JsonBuffer Denial(HookHost? named, HookHost? sender, string why)
    {
        var readers = new[] { named, sender }.OfType<HookHost>().ToList();
        var forms = readers.Count > 0 ? readers.Select(host => host.Denial) : All.Select(host => host.DenialAmongOthers);
        var json = new JsonBuffer().StartObject();
        foreach (var deny in forms.Distinct())
        {
            deny(json, why);
        }

        return json.EndObject();
    }
}
