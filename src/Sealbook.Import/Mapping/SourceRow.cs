using System.Text.Json;
using Sealbook.Import.Reading;

namespace Sealbook.Import.Mapping;

/// <summary>What becomes one row. It is mapped only once it is known to be new.</summary>
internal abstract record SourceRow(SourceFile File);

/// <param name="File">Where it stands.</param>
/// <param name="Identity">What is the same in every container that the event can arrive in.</param>
/// <param name="HasId">Without an id of their own, two equal lines in a file are two events.</param>
/// <param name="Map">Makes the row.</param>
internal sealed record SourceEvent(SourceFile File, JsonElement Identity, bool HasId, Func<AuditEvent> Map) : SourceRow(File)
{
    /// <summary>The identity of a lesser view of this event, which adds nothing once the event itself is in.</summary>
    public JsonElement View { get; init; }
}

/// <summary>An operation's two lines. Either may be undefined, and <paramref name="Map"/> takes them in this order.</summary>
internal sealed record SourceOperation(
    SourceFile File,
    string Id,
    JsonElement Opening,
    JsonElement Closing,
    Func<JsonElement, JsonElement, AuditEvent> Map) : SourceRow(File);
