using Microsoft.Extensions.Logging;
using Sealbook.Json;

namespace Sealbook.Site;

/// <summary>
/// Where the operator is told of trouble: the host's logger, a writer, or both. Every line must already be redacted.
/// </summary>
/// <param name="writer">Without one, standard error gets what no logger takes.</param>
/// <param name="loggers">The host's, if it has any.</param>
internal sealed partial class OperatorOutput(TextWriter? writer, ILoggerFactory? loggers)
{
    public const string UnwrittenMarker = "[AUDIT-DEGRADED]";

    private const string Name = "sealbook: ";
    private const string Warning = "sealbook: warning: ";

    private readonly ILogger? _logger = loggers?.CreateLogger(Telemetry.Name);

    /// <summary>Reports one line as the program would print it.</summary>
    public void Report(string line)
    {
        line = TerminalText.Escape(line);
        var isWarning = line.StartsWith(Warning, StringComparison.Ordinal);
        var isLogged = _logger?.IsEnabled(isWarning ? LogLevel.Warning : LogLevel.Error) == true;
        if (isLogged && isWarning)
        {
            LogWarning(_logger!, line[Warning.Length..]);
        }
        else if (isLogged)
        {
            LogFailure(_logger!, line.StartsWith(Name, StringComparison.Ordinal) ? line[Name.Length..] : line);
        }

        if (writer is not null || !isLogged)
        {
            Print(line);
        }
    }

    /// <summary>Reports that a failure has passed.</summary>
    public void ReportRecovery(string message)
    {
        if (_logger is not null)
        {
            LogRecovery(_logger, message);
        }

        Print(Name + message);
    }

    /// <summary>Prints a record that the log could not take. It may be the only copy, so no logger's filter has a say.</summary>
    public void ReportUnwritten(string flatJson)
    {
        var json = TerminalText.Escape(flatJson);
        if (_logger is not null)
        {
            LogUnwritten(_logger, json);
        }

        Print($"{UnwrittenMarker} {json}");
    }

    /// <summary>The caller has its exception, so only a logger hears of this.</summary>
    public void NoteRefusal(string operation, string code, string reason)
    {
        if (_logger is not null)
        {
            LogRefusal(_logger, operation, code, reason);
        }
    }

    [LoggerMessage(1, LogLevel.Warning, "{Warning}", EventName = "Warning")]
    private static partial void LogWarning(ILogger logger, string warning);

    [LoggerMessage(2, LogLevel.Error, "{Failure}", EventName = "Failure")]
    private static partial void LogFailure(ILogger logger, string failure);

    [LoggerMessage(3, LogLevel.Error, "A record is not in the log: {Record}", EventName = "Unwritten")]
    private static partial void LogUnwritten(ILogger logger, string record);

    [LoggerMessage(4, LogLevel.Information, "{Recovery}", EventName = "Recovered")]
    private static partial void LogRecovery(ILogger logger, string recovery);

    [LoggerMessage(5, LogLevel.Information, "Operation {OperationId} was refused with {Code}: {Reason}", EventName = "Refused")]
    private static partial void LogRefusal(ILogger logger, string operationId, string code, string reason);

    private void Print(string line)
    {
        var output = writer ?? Console.Error;
        lock (output)
        {
            try
            {
                output.WriteLine(line);
            }
            catch (IOException)
            {
                // The disk that is full may hold stderr too. The caller must still get its action's result.
            }
        }
    }
}
