using System.CommandLine;
using Sealbook.Cli.Commands;
using Sealbook.Cli.Platform;
using Sealbook.Cli.Terminal;
using Sealbook.Storage;

namespace Sealbook.Cli;

internal static class Program
{
    /// <summary>Readies the process and parses its arguments.</summary>
    public static ParseResult Start(string[] args)
    {
        ProcessSetUp.Apply();
        NativeLibraries.Register();

        // A response file would turn a recorded command's "@name" argument into the content of a file.
        var parsed = CommandTable
            .RootFor(args)
            .Parse(args is [] ? ["--help"] : args, new ParserConfiguration { ResponseFileTokenReplacer = null });
        Advice.IsCommandLine = true;
        Messages.Advising = parsed.Advising;
        return parsed;
    }

    // A hook answers even a usage error in its host's protocol, so it takes over before anything can fail.
    private static int Main(string[] args) => HookProcess.For(args) is { } hook ? hook.Run() : Run(args);

    private static int Run(string[] args)
    {
        var parsed = default(ParseResult);
        try
        {
            parsed = Start(args);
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

    private static int Invoke(ParseResult parsed)
    {
        SpanWarnings.Print(parsed);
        return parsed.Invoke(new InvocationConfiguration
        {
            EnableDefaultExceptionHandler = false,
            ProcessTerminationTimeout = null,
            Output = Output.Text,
            Error = Messages.Text,
        });
    }
}
