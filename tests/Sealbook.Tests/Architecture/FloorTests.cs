using System.Text.RegularExpressions;

namespace Sealbook.Tests.Architecture;

/// <summary>The order of the library's folders is the one that docs/architecture.md draws.</summary>
public sealed partial class FloorTests
{
    // From the top of the drawing to its foot. Within a floor, from left to right.
    private static readonly List<string> Order = ReadDrawing();

    [Fact]
    public void A_folder_uses_only_those_below_it_or_to_its_right()
    {
        var upward = FolderGraph.Uses.Where(use => Order.IndexOf(use.UsedFolder) < Order.IndexOf(use.Folder)).ToList();

        Assert.True(upward.Count == 0, string.Join('\n', upward.OrderBy(use => use.ToString())));
    }

    [Fact]
    public void The_drawing_names_every_folder_once()
    {
        Assert.Equal(FolderGraph.Folders.Order(), Order.Order());
    }

    [Fact]
    public void Uses_that_need_no_using_directive_are_seen()
    {
        Assert.Contains(new Use("Guard", "Classifier", "Events", "AuditEvent"), FolderGraph.Uses);
        Assert.Contains(new Use(FolderGraph.Root, "AuditLog", "Writing", "LogWriter"), FolderGraph.Uses);
    }

    private static List<string> ReadDrawing()
    {
        var page = File.ReadAllText(Path.Combine(Repository.Root, "docs", "architecture.md"));
        var floors = FloorLine().Matches(page).Select(floor => floor.Groups[1].Value);
        return [.. floors.SelectMany(floor => floor.Split(" > ", StringSplitOptions.TrimEntries))];
    }

    [GeneratedRegex(@"^floor \d +│ ([^│]+)│", RegexOptions.Multiline)]
    private static partial Regex FloorLine();
}
