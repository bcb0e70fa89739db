using System.Diagnostics;
using System.Globalization;
using Sealbook.Settings;

namespace Sealbook.Bench;

/// <summary>What one process took.</summary>
internal readonly record struct Cost(double Seconds, double PeakMegabytes);

/// <summary>A temporary home, and the large log that the benchmarks share.</summary>
internal sealed class Workbench(string program, int records) : IDisposable
{
    private readonly string _home = Directory.CreateTempSubdirectory("sealbook-bench-").FullName;
    private int _folders;

    public string Program => program;

    public int Records => records;

    /// <summary>The events as a JSON Lines file.</summary>
    public string EventsFile => field ??= SampleEvents.WriteFile(PathOf("events.jsonl"), records);

    /// <summary>A log of those events, with its archives compressed and its active file as the last commit left it.</summary>
    public string BigLog => field ??= Record(EventsFile).Log;

    /// <summary>That log's lines in one uncompressed file, for jq.</summary>
    public string BigLogPlain => field ??= Flatten(BigLog);

    public string PathOf(string name) => Path.Combine(_home, name);

    public string NewFolder() => PathOf($"log-{_folders++}");

    public AuditLogOptions Options(AuditSettings? settings = null) => new()
    {
        Settings = settings ?? new AuditSettings(),
        ConfigFolder = PathOf("config/sealbook"),
        StateFolder = PathOf("state/sealbook"),
    };

    /// <summary>Records a file into a new log, then waits, untimed, for its compression.</summary>
    public (string Log, Cost Cost) Record(string file)
    {
        var log = NewFolder();
        var cost = Measure(program, "record", file, "--dir", log);
        Seconds(program, "retain", "--dir", log);
        return (log, cost);
    }

    /// <summary>Runs a whole process with its output discarded, and fails if it does.</summary>
    public Cost Measure(params string[] command) => MeasureWithInput("", command);

    public Cost MeasureWithInput(string input, params string[] command)
    {
        var seconds = SecondsWithInput(input, ["/usr/bin/time", "-f", "%M", "-o", PathOf("peak"), .. command]);
        return new Cost(seconds, double.Parse(File.ReadAllText(PathOf("peak")), CultureInfo.InvariantCulture) / 1024);
    }

    public double Seconds(params string[] command) => SecondsWithInput("", command);

    public double SecondsWithInput(string input, params string[] command)
    {
        var started = Stopwatch.GetTimestamp();
        using var process = Start(command);
        process.StandardInput.Write(input);
        process.StandardInput.Close();
        process.StandardOutput.BaseStream.CopyTo(Stream.Null);
        process.WaitForExit();
        return process.ExitCode == 0
            ? Stopwatch.GetElapsedTime(started).TotalSeconds
            : throw new InvalidOperationException($"{string.Join(' ', command)} exited with {process.ExitCode}");
    }

    public Process Start(params string[] command)
    {
        var start = new ProcessStartInfo(command[0], command[1..])
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
        };
        start
            .Environment.Keys.Where(name => name.StartsWith("SEALBOOK_", StringComparison.Ordinal))
            .ToList()
            .ForEach(name => start.Environment.Remove(name));
        start.Environment["XDG_CONFIG_HOME"] = PathOf("config");
        start.Environment["XDG_STATE_HOME"] = PathOf("state");
        start.Environment["XDG_DATA_HOME"] = PathOf("data");
        return Process.Start(start)!;
    }

    public void Dispose() => Directory.Delete(_home, recursive: true);

    private static string Flatten(string log)
    {
        using var plain = File.Create(log + ".jsonl");
        using var segments = new Storage.Files.LogFolder(log).List();
        foreach (var segment in segments)
        {
            using var lines = segment.Open();
            lines.CopyTo(plain);
        }

        return plain.Name;
    }
}
