using System.Text.Json;

namespace Sealbook.Import.Reading;

internal enum ItemKind
{
    /// <summary>A line, or an element of an array.</summary>
    Record,

    /// <summary>The object around an export's records. It comes after them, with their array empty.</summary>
    Envelope,

    /// <summary>A line such as <c>"name": "value"</c> after a record, as an object with that one member.</summary>
    LoneMember,

    /// <summary>The end of a file that its writer did not finish.</summary>
    Torn,
    Unreadable,
}

/// <summary>One piece of a source file, and the line on which it starts.</summary>
internal readonly record struct SourceItem(SourceFile File, long Line, ItemKind Kind, JsonElement Json, string? Problem = null);

/// <summary>Something to say about a line. It never quotes the line, which has not been redacted.</summary>
internal sealed record Notice(SourceFile File, long Line, string Text)
{
    public string Under(string fileName) => $"{fileName}, line {Line}: {Text}";

    public override string ToString() => Under(File.Path);
}
