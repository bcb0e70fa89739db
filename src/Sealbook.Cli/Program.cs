using System.CommandLine;
using Sealbook.Cli.Processes;
using Sealbook.Cli.Terminal;

namespace Sealbook.Cli;

internal static class Program
{
    private static int Main(string[] args)
    {
        var parsed = default(ParseResult);
        try
        {
            ProcessSetUp.Apply();
            NativeLibraries.Register();

            // A response file would turn a recorded command's "@name" argument into the content of a file.
            parsed = CommandTable
                .RootFor(args)
                .Parse(args is [] ? ["--help"] : args, new ParserConfiguration { ResponseFileTokenReplacer = null });
            var status =
                parsed.Errors.Count > 0 && parsed.Action?.ClearsParseErrors != true
                    ? Failure.ReportUsage(parsed)
                    : Invoke(parsed);
            Output.Finish();
            return status;
        }
        catch (ClosedPipeException)
        {
            return ExitCode.Done;
        }
        catch (Exception error)
        {
            return Failure.Report(error, parsed);
        }
    }

    private static int Invoke(ParseResult parsed) => parsed.Invoke(new InvocationConfiguration
    {
        EnableDefaultExceptionHandler = false,
        ProcessTerminationTimeout = null,
        Output = Output.Text,
        Error = Messages.Text,
    });
}
