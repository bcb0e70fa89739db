using System.CommandLine;
using Sealbook.Cli.Terminal;
using Sealbook.Guard;
using Sealbook.Json;
using Sealbook.Settings;
using static Sealbook.Cli.Commands.GuardCommands;

namespace Sealbook.Cli.Commands;

/// <summary><c>stop</c>, <c>pause</c>, <c>resume</c> and <c>heartbeat</c>.</summary>
internal static class HoldCommands
{
    public static Command Stop()
    {
        var reason = Reason();
        return new Command("stop", "Emergency stop: revoke every key, end what runs, and refuse everything") { reason }.Operates(
            (parsed, guard, by) =>
            {
                // The folder is named because a mistyped one would be a new log, with the agent still at large.
                var keys = guard.StopAsync(by, parsed.GetValue(reason)).Await();
                return new Done(
                    $"Stopped {guard.Location} until `sealbook resume`, and revoked "
                    + $"{Plural.Of(keys.Count, "session key")}.",
                    json => json.Add("stopped", true).Add("revokedKeys", keys));
            },
            creates: true,
            isUrgent: true);
    }

    public static Command Pause()
    {
        var tool = new Argument<string>("tool") { Description = "A tool's name, or a glob" };
        var reason = Reason();
        return new Command("pause", "Refuse one tool's calls") { tool, reason }.Operates(
            (parsed, guard, by) =>
            {
                var name = parsed.GetRequiredValue(tool);
                guard.PauseAsync(name, by, parsed.GetValue(reason)).Await();
                if (RuleWarnings.ProblemWithPattern(name) is { } problem)
                {
                    Messages.Warning($"this pause may never match: \"{name}\" {problem}");
                }

                return new Done($"Paused until `sealbook resume --tool '{name}'`.", json => json.Add("paused", true));
            },
            creates: true);
    }

    public static Command Resume()
    {
        var tool = Flag("--tool", "Lift this tool's pause instead", "TOOL");
        return new Command("resume", "Lift the emergency stop and a rule's read-only spell") { tool }.Operates(
            (parsed, guard, by) =>
            {
                var name = parsed.GetValue(tool);
                var lifted = guard.ResumeAsync(by, name).Await();
                SayWhatRemains(guard.GetStatusAsync().Await());
                var nothingToLift = name is null ? "The log was not stopped." : "No pause has that name.";
                return new Done(lifted ? "Resumed." : nothingToLift, json => json.Add("resumed", lifted));
            });
    }

    public static Command Heartbeat()
    {
        var off = new Option<bool>("--off") { Description = "Turn the offline rule off" };
        return new Command("heartbeat", "Say that the approver is online, which turns the offline rule on") { off }.Operates(
            (parsed, guard, by) =>
            {
                if (parsed.GetValue(off))
                {
                    guard.StopHeartbeatAsync(by).Await();
                    return new Done("The offline rule is off.", json => json.Add("offlineRule", false));
                }

                var text = guard.HeartbeatAsync(by).Await()
                    ? "The offline rule is now on: keep sending heartbeats, or end it with `sealbook heartbeat --off`."
                    : "The approver is online.";
                return new Done(text, json => json.Add("offlineRule", true));
            },
            creates: true);
    }

    private static void SayWhatRemains(GuardStatus status)
    {
        if (status.Stop is not null || status.ReadOnly is not null)
        {
            Messages.Note($"the log is still {(status.Stop is null ? "read-only" : "stopped")}; see `sealbook status`");
        }

        if (status.Pauses.Count > 0)
        {
            Messages.Note($"still paused: {string.Join(", ", status.Pauses.Select(pause => pause.Tool))}");
        }
    }
}
