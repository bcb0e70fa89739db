using System.CommandLine;
using Sealbook.Cli.Terminal;
using Sealbook.Platform;
using Sealbook.Settings;

namespace Sealbook.Cli;

/// <summary>Turns whatever ended a command into one line on stderr and an exit status.</summary>
internal static class Failure
{
    public static int Report(Exception error, ParseResult? parsed)
    {
        try
        {
            Output.Finish();
        }
        catch (IOException)
        {
            // The error below is the one to tell, and may be this very failure.
        }

        var (code, message) = Describe(error);
        var status = error is AuditException known ? ExitCode.For(known) : ExitCode.CannotJudge;
        Messages.Error(code, message);
        return parsed?.CommandResult.Command.Name == "run" && code != ErrorCodes.InputInvalid ? ExitCode.RunRefused : status;
    }

    public static (string Code, string Message) Describe(Exception error) => error switch
    {
        AuditException known => (known.Code, error.Message),
        _ when Disk.IsFailure(error) => ("IO_FAILED", error.Message),
        _ => ("INTERNAL_ERROR", $"{error.GetType().Name}: {error.Message}"),
    };

    public static int ReportUsage(ParseResult parsed)
    {
        var usage = Usage(parsed);
        Messages.Error(usage.Code, usage.Message);
        return ExitCode.CannotJudge;
    }

    public static AuditException Usage(ParseResult parsed)
    {
        var command = parsed.CommandResult.Command;
        var path = string.Join(' ', PathTo(command).Select(step => step.Name));
        var problem = parsed.UnmatchedTokens is [var typed, ..] ? Unknown(typed, command) : parsed.Errors[0].Message.TrimEnd('.');
        return new AuditException("USAGE", $"{problem.ReplaceLineEndings(" ").Replace('\t', ' ')} (see `{path} --help`)");
    }

    /// <summary>For a mistyped option, which the parser may also have taken for a command's argument.</summary>
    public static AuditException UnknownOption(string typed, Command command)
    {
        var known = PathTo(command).SelectMany(step => step.Options).Select(option => option.Name).ToList();
        return AuditException.Invalid($"unknown option {typed}{Spelling.Suggest(typed, known)}");
    }

    private static string Unknown(string typed, Command command)
    {
        if (typed.StartsWith('-'))
        {
            return UnknownOption(typed, command).Message;
        }

        var commands = command.Subcommands.Where(sub => !sub.Hidden).Select(sub => sub.Name).ToList();
        return commands.Count > 0
            ? $"unknown command \"{typed}\"{Spelling.Suggest(typed, commands)}"
            : $"unexpected argument \"{typed}\"";
    }

    private static IEnumerable<Command> PathTo(Command command) =>
        [.. command.Parents.OfType<Command>().Take(1).SelectMany(PathTo), command];
}
