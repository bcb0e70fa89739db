using System.CommandLine;
using System.CommandLine.Parsing;

namespace Sealbook.Cli.Commands;

/// <summary>The <c>-- CMD ARGS</c> of a command that starts another.</summary>
internal sealed class WrappedCommand : Argument<string[]>
{
    public WrappedCommand()
        : base("command")
    {
        Description = "The command and its arguments, after --";
        Arity = ArgumentArity.ZeroOrMore;
    }

    /// <summary>One line that a POSIX shell would split into these words again.</summary>
    public static string Quote(IEnumerable<string> words) => string.Join(' ', words.Select(word =>
        word.Length > 0 && word.Replace("[REDACTED]", "", StringComparison.Ordinal).All(IsPlain)
            ? word
            : $"'{word.Replace("'", @"'\''", StringComparison.Ordinal)}'"));

    /// <summary>The words after <c>--</c>. It is required, or the command's own flags could be taken for Sealbook's.</summary>
    public string[] Read(ParseResult parsed)
    {
        var words = parsed
            .Tokens.SkipWhile(token => token.Type != TokenType.DoubleDash)
            .Skip(1)
            .Select(token => token.Value)
            .ToArray();
        var taken = parsed.GetValue(this) ?? [];
        if (words.Length > 0 && taken.Length == words.Length)
        {
            return words;
        }

        var command = parsed.CommandResult.Command;
        var isMistypedFlag = taken.Length > words.Length && taken[0].StartsWith('-');
        throw isMistypedFlag
            ? Failure.UnknownOption(taken[0], command)
            : AuditException.Invalid($"put the command after --, as in: sealbook {command.Name} -- CMD ARGS");
    }

    private static bool IsPlain(char c) =>
        char.IsLetterOrDigit(c) || c is '_' or '-' or '.' or '/' or ':' or '=' or ',' or '@' or '%' or '+';
}
