using Sealbook.Platform;

namespace Sealbook.Agents.Hooks;

/// <summary>Where a host keeps its hooks, and how that file is laid out.</summary>
/// <param name="Folder">Its folder in a project and, unless <see cref="UserFolder"/> says otherwise, in the home folder.</param>
/// <param name="File">The file in that folder.</param>
/// <param name="Events">The events to hook. The first is the one that can block a tool.</param>
internal sealed record HostSettings(string Folder, string File, string Events)
{
    public string? UserFolder { get; init; }

    /// <summary>The environment variable that moves the user's folder.</summary>
    public string? Variable { get; init; }

    /// <summary>Whether hooks stand in groups, each with a matcher.</summary>
    public bool HasGroups { get; init; }

    public bool HasVersion { get; init; }

    public bool AllowsComments { get; init; }

    /// <summary>The member of a hook that holds its command.</summary>
    public string CommandMember { get; init; } = "command";

    /// <summary>What the user has yet to do.</summary>
    public string? Advice { get; init; }

    public string PathFor(bool isUser) => Paths.Absolute(Path.Combine(isUser ? FolderOfUser() : Folder, File));

    private string FolderOfUser() => Variable is not null && Environment.GetEnvironmentVariable(Variable) is [_, ..] moved
        ? moved
        : $"~/{UserFolder ?? Folder}";
}
