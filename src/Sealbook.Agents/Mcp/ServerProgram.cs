using System.Security.Cryptography;
using Sealbook.Platform;

namespace Sealbook.Agents.Mcp;

/// <summary>What a server's command says of it. The name that it gives itself could be chosen to dodge a rule.</summary>
internal static class ServerProgram
{
    private static readonly string[] Launchers = ["npx", "bunx", "uvx", "dnx", "node", "python", "python3", "dotnet"];

    // Programs that run any server, and their verbs. Each is written without a version, as python for python3.12.
    private static readonly string[] Generic =
    [
        .. Launchers, "docker", "docker-compose", "podman", "nerdctl", "container", "kubectl", "ssh", "wsl", "nix", "flatpak",
        "uv", "pipx", "poetry", "pdm", "hatch", "pipenv", "pixi", "conda", "mamba", "micromamba", "py", "pypy", "fastmcp", "mcp",
        "npm", "pnpm", "pnpx", "yarn", "bun", "deno", "nodejs", "tsx", "ts-node", "mcp-remote", "supergateway", "mcp-proxy",
        "java", "jbang", "mvn", "mvnw", "gradle", "gradlew", "go", "cargo", "ruby", "bundle", "php", "perl", "mono", "swift",
        "sh", "bash", "dash", "zsh", "fish", "pwsh", "env", "sudo", "nice", "nohup", "timeout", "stdbuf", "make", "mise", "asdf",
        "run", "exec", "tool", "watch",
    ];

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
        if (names.FindLast(name => !Commonplace.Contains(name.Split('.')[0])) is { } telling)
        {
            return telling;
        }

        return names[^1] is "" ? program : names[^1];
    }

    /// <summary>Whether any other server that is started the same way would get this name too.</summary>
    public static bool IsGeneric(string name) => Generic.Contains(name.TrimEnd("0123456789.".ToCharArray()));

    /// <summary>The SHA-256 of the file that a shell would run, or null when it cannot be read.</summary>
    public static string? HashOf(string program)
    {
        try
        {
            if (Programs.Find(program) is not { } path)
            {
                return null;
            }

            using var content = File.OpenRead(path);
            return Convert.ToHexStringLower(SHA256.HashData(content));
        }
        catch (Exception error) when (Disk.IsFailure(error))
        {
            return null;
        }
    }

    private static string WithoutVersion(string name) => name.Split('@', '=')[0];
}
