using System.Text.Json;
using Sealbook.Json;

namespace Sealbook.Guard.State;

/// <summary>An intent that has no outcome yet.</summary>
internal sealed record OpenOperation(string Id, long Seq, DateTimeOffset Time, string Type, bool Keep)
{
    /// <summary>Set if a hook began it.</summary>
    public Pairing? Pair { get; init; }

    /// <summary>The token that began it through a server.</summary>
    public string? Via { get; init; }

    public static RowFormat<OpenOperation> Format { get; } = new(open => open.Id, open => open.Time, SizeOf, Read, Write);

    private static int SizeOf(OpenOperation open) =>
        105 + RowSize.Of(open.Type) + RowSize.Of(open.Via) + (open.Pair is null ? 0 : Pairing.Size);

    private static OpenOperation Read(JsonElement json) =>
        new(json.Text("id"), json.Integer("seq"), json.Time("ts"), json.Text("type"), json.Flag("keep"))
        {
            Pair = json.Optional("pair") is { } pair ? Pairing.Read(pair.Utf8()) : null,
            Via = json.Optional("via")?.Text(),
        };

    private static JsonBuffer Write(OpenOperation open, JsonBuffer json) => json
        .Add("id", open.Id).Add("seq", open.Seq).Add("ts", open.Time).Add("type", open.Type).Add("keep", open.Keep)
        .Add("via", open.Via).AddObject("pair", open.Pair, Pairing.Write);
}
