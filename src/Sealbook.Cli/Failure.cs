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

        var (code, status) = error is AuditException known ? (known.Code, ExitCode.For(known))
            : (Disk.IsFailure(error) ? "IO_FAILED" : "INTERNAL_ERROR", ExitCode.CannotJudge);
        Messages.Error(code, code == "INTERNAL_ERROR" ? $"{error.GetType().Name}: {error.Message}" : error.Message);
        return parsed?.CommandResult.Command.Name == "run" && code != ErrorCodes.InputInvalid ? ExitCode.RunRefused : status;
    }

    public static int ReportUsage(ParseResult parsed)
    {
        var command = parsed.CommandResult.Command;
        var path = string.Join(' ', PathTo(command));
        var problem = parsed.UnmatchedTokens is [var typed, ..] ? Unknown(typed, command) : parsed.Errors[0].Message.TrimEnd('.');
        Messages.Error("USAGE", $"{problem.ReplaceLineEndings(" ").Replace('\t', ' ')} (see `{path} --help`)");
        return ExitCode.CannotJudge;
    }

    /// <summary>For a mistyped option, which the parser may also have taken for a command's argument.</summary>
    public static AuditException UnknownOption(string typed, Command command)
    {
        string[] known = [.. command.Options.Select(option => option.Name), "--dir", "--config", "--log", "--help"];
        return AuditException.Invalid($"unknown option {typed}{Spelling.Suggest(typed, known)}");
    }

    private static string Unknown(string typed, Command command)
    {
        var commands = command.Subcommands.Where(sub => !sub.Hidden).Select(sub => sub.Name).ToList();
        return typed.StartsWith('-') ? UnknownOption(typed, command).Message
            : commands.Count > 0 ? $"unknown command \"{typed}\"{Spelling.Suggest(typed, commands)}"
            : $"unexpected argument \"{typed}\"";
    }

    private static IEnumerable<string> PathTo(Command command) =>
        [.. command.Parents.OfType<Command>().Take(1).SelectMany(PathTo), command.Name];
}
