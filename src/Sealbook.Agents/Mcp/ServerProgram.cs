using System.Security.Cryptography;
using Sealbook.Platform;

namespace Sealbook.Agents.Mcp;

/// <summary>What a server's command says of it. The name that it gives itself could be chosen to dodge a rule.</summary>
internal static class ServerProgram
{
    private static readonly string[] Launchers = ["npx", "bunx", "uvx", "dnx", "node", "python", "python3", "dotnet"];
    private static readonly string[] BareFlags = ["-y", "--yes", "-m", "-u"];

    // As in my-server/dist/index.js, where only the folder says which server it is.
    private static readonly string[] Commonplace =
        ["", "index", "main", "__main__", "server", "cli", "app", "dist", "build", "out", "src", "lib", "bin"];

    /// <summary>The program's name, or for a launcher such as <c>npx</c> that of the package or script.</summary>
    public static string NameOf(IReadOnlyList<string> command)
    {
        var program = Path.GetFileName(command[0]);
        var launched = command.Skip(1).FirstOrDefault(word => !BareFlags.Contains(word));
        if (!Launchers.Contains(program) || launched is not [not '-', ..])
        {
            return program;
        }

        var names = launched.Split('/').Select(WithoutVersion).ToList();
        return names.FindLast(name => !Commonplace.Contains(name.Split('.')[0])) ?? (names[^1] is "" ? program : names[^1]);
    }

    /// <summary>The SHA-256 of the file that a shell would run, or null when it cannot be read.</summary>
    public static string? HashOf(string program)
    {
        try
        {
            var path = Programs.Find(program);
            using var content = path is null ? null : File.OpenRead(path);
            return content is null ? null : Convert.ToHexStringLower(SHA256.HashData(content));
        }
        catch (Exception error) when (Disk.IsFailure(error))
        {
            return null;
        }
    }

    private static string WithoutVersion(string name) => name.Split('@', '=')[0];
}
