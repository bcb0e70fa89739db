using System.CommandLine;
using Sealbook.Cli.Terminal;
using Sealbook.Events;

namespace Sealbook.Cli.Commands;

internal static class BeginCommand
{
    public static Command Create()
    {
        var file = new Argument<string?>("file")
        {
            Description = "One JSON object [default: stdin]",
            Arity = ArgumentArity.ZeroOrOne,
        };
        return new Command("begin", "Record an intent, and print its seq and id if the action may go ahead") { file }.Does(
            parsed =>
            {
                var intent = new Input(Input.Operand(parsed, file)).ReadOneEvent();
                EventTypes.RequireCallerType(intent);
                using var log = parsed.OpenLog();
                log.BeginAsync(intent).Await().Intent.Print();
                return ExitCode.Done;
            });
    }
}
