using System.CommandLine;
using System.CommandLine.Parsing;
using Sealbook.Settings;

namespace Sealbook.Cli.Terminal;

/// <summary>Warns of a length of time that is valid, and probably not what was meant, in any flag that takes one.</summary>
internal static class SpanWarnings
{
    public static void Print(ParseResult parsed)
    {
        var flags = parsed.CommandResult.Children.OfType<OptionResult>().Where(flag => flag.Option.HelpName is "TIME" or "SPAN");
        foreach (var flag in flags)
        {
            foreach (var value in flag.Tokens)
            {
                if (Duration.Doubt(value.Value) is { } doubt)
                {
                    Messages.Warning($"{flag.Option.Name} {doubt}");
                }
            }
        }
    }
}
