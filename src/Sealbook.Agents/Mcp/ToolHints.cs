using Sealbook.Json;

namespace Sealbook.Agents.Mcp;

/// <summary>What the server says of its own tools. Annotations come with the list, not with the call.</summary>
internal sealed class ToolHints
{
    private const int MaxTools = 10_000;

    private readonly Dictionary<string, Level?> _levels = [];

    public Level? For(string? tool) => tool is null ? null : _levels.GetValueOrDefault(tool);

    /// <summary>Takes in one page of <c>tools/list</c>.</summary>
    public void Learn(JsonSlice page)
    {
        foreach (var tool in page.Get("tools").Elements())
        {
            if (tool.TextAt("name") is { } name && (_levels.Count < MaxTools || _levels.ContainsKey(name)))
            {
                _levels[name] = LevelOf(tool.Get("annotations"));
            }
        }
    }

    public void Forget() => _levels.Clear();

    private static Level? LevelOf(JsonSlice annotations)
    {
        if (!annotations.Exists())
        {
            return null;
        }

        return annotations.Get("readOnlyHint").IsTrue() ? Level.Read : Level.Write;
    }
}
