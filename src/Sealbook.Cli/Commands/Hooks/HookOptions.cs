using System.CommandLine;
using Sealbook.Events;
using Sealbook.Settings;

namespace Sealbook.Cli.Commands;

/// <summary>The flags of a hook, which <c>hook install</c> passes on to the hooks that it writes.</summary>
internal static class HookOptions
{
    /// <summary>Short of the 30 seconds after which the least patient hosts let the tool run.</summary>
    public static readonly TimeSpan DefaultDeadline = TimeSpan.FromSeconds(25);

    private static readonly MemberOption[] Members =
    [
        new(Member.User, "--user", "For whom the agent works, if not this account", "SEALBOOK_USER"),
        new(Member.Agent, "--agent", "The agent's name, if not its host's", "SEALBOOK_AGENT"),
        new(Member.SessionKey, "--session-key", "The session key that it acts under", "SEALBOOK_SESSION_KEY"),
    ];

    private static readonly Option<string> DeadlineOption = new("--deadline")
    {
        Description = "When to give up and deny, even while a confirmation is awaited [default: 25s]",
        HelpName = "DURATION",
    };

    private static Option<string>[] All => [.. Members, DeadlineOption];

    public static Command AddTo(Command command)
    {
        Array.ForEach(All, command.Add);
        return command;
    }

    public static TimeSpan Deadline(ParseResult parsed)
    {
        if (parsed.GetValue(DeadlineOption) is not { } text)
        {
            return DefaultDeadline;
        }

        return Duration.Parse(text) is { TotalSeconds: >= 1 and <= 3600 } span
            ? span
            : throw AuditException.Invalid("--deadline must be from 1s to 1h, such as 25s or 2m");
    }

    public static AuditEvent Given(ParseResult parsed) => MemberOption.ReadAll(Members, parsed).WithDefaultUser();

    public static IEnumerable<string> AsWords(ParseResult parsed)
    {
        foreach (var option in All)
        {
            var value = option is MemberOption member ? member.TextIn(parsed) : parsed.GetValue(option);
            if (value is not null)
            {
                yield return option.Name;
                yield return value;
            }
        }
    }
}
