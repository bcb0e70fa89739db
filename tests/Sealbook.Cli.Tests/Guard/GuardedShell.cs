using System.Text.Json;
using System.Text.RegularExpressions;

namespace Sealbook.Cli.Tests.Guard;

/// <summary>The base of the guard's tests of the program.</summary>
public abstract class GuardedShell : IDisposable
{
    private protected Shell Shell { get; } = new();

    /// <summary>Whether a command from <see cref="Touch"/> has run.</summary>
    protected bool HasRun => File.Exists(Shell.PathOf("ran"));

    public void Dispose()
    {
        Shell.Dispose();
        GC.SuppressFinalize(this);
    }

    protected static string[] Touch(string flags = "") => ["run", .. Words(flags), "--", "touch", "ran"];

    protected List<JsonElement> All(string type) => Shell.Events.FindAll(record => record.At("type") == type);

    /// <summary>Runs the program with arguments that hold no spaces.</summary>
    private protected Finished Sealbook(string arguments, int exit = 0) => Shell.Run(Words(arguments)).Exits(exit);

    /// <summary>Starts a command, and returns once it says that it waits for a confirmation.</summary>
    private protected async Task<(Child Waiter, string Id)> Waiting(string[] arguments, string? input = null)
    {
        var child = input is null
            ? Shell.Start(arguments)
            : Shell.StartOther("bash", ["-c", "exec sealbook \"${@:2}\" <<<\"$1\"", "bash", input, .. arguments]);
        await Wait.Until(() => child.Error.EndsWith('\n') || child.HasExited);
        Assert.Contains("sealbook approve ", child.Error);
        return (child, Regex.Match(child.Error, "approve (\\w{26})").Groups[1].Value);
    }

    private static string[] Words(string text) => text.Split(' ', StringSplitOptions.RemoveEmptyEntries);
}
