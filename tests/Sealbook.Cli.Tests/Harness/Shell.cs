using System.Diagnostics;

namespace Sealbook.Cli.Tests;

/// <summary>A new user's shell: a temporary home, and the built program on the path.</summary>
internal sealed class Shell : TestLog
{
    private readonly List<Child> _children = [];

    public Shell() => Variables = new()
    {
        ["HOME"] = Home,
        ["XDG_CONFIG_HOME"] = Path.Combine(Home, "config"),
        ["XDG_STATE_HOME"] = Path.Combine(Home, "state"),
        ["XDG_DATA_HOME"] = Path.Combine(Home, "data"),
        ["PATH"] = $"{Path.GetDirectoryName(Program)}:{Environment.GetEnvironmentVariable("PATH")}",
        ["TZ"] = "UTC",
    };

    /// <summary>The native program, unless <c>SEALBOOK_UNDER_TEST</c> names another file called <c>sealbook</c>.</summary>
    public static string Program { get; } =
        Environment.GetEnvironmentVariable("SEALBOOK_UNDER_TEST") ?? Path.Combine(Repository.Root, "artifacts", "sealbook");

    public Dictionary<string, string> Variables { get; }

    public string PathOf(string name) => Path.Combine(Home, name);

    /// <summary>Runs the program with no input.</summary>
    public Finished Run(params string[] args) => Pipe("", args);

    public Finished Pipe(string input, params string[] args) => Start(args).Finish(input);

    /// <summary>Runs a bash script, in which <c>sealbook</c> is the program.</summary>
    public Finished Script(string script, params string[] args) => StartOther("bash", ["-c", script, "bash", .. args]).Finish();

    public Child Start(params string[] args) => StartOther(Program, args);

    public Child StartOther(string program, params string[] args)
    {
        var start = new ProcessStartInfo(program, args) { WorkingDirectory = Home };
        start
            .Environment.Keys.Where(name =>
                name.StartsWith("SEALBOOK_", StringComparison.Ordinal) || name is "TRACEPARENT" or "NO_COLOR")
            .ToList()
            .ForEach(name => start.Environment.Remove(name));
        Variables.ToList().ForEach(variable => start.Environment[variable.Key] = variable.Value);
        var child = new Child(start);
        lock (_children)
        {
            _children.Add(child);
        }

        return child;
    }

    public override void Dispose()
    {
        _children.ForEach(child => child.Dispose());

        // Upkeep runs in a detached process, which may still be writing to the folder.
        for (var attempt = 0; Directory.Exists(Home); attempt++)
        {
            try
            {
                base.Dispose();
            }
            catch (IOException) when (attempt < 100)
            {
                Thread.Sleep(50);
            }
        }
    }
}
