using System.Text;
using Sealbook.Json;

namespace Sealbook.Guard.State;

/// <summary>
/// A record's <c>pair</c> member: the keyed hashes by which a process that never saw an operation's id finds it.
/// </summary>
/// <param name="Session">The agent's session, or for a sub-agent its parent's.</param>
/// <param name="Agent">The sub-agent, if one made the call.</param>
/// <param name="Call">The host's id for the call, if it gives one.</param>
/// <param name="Shape">The tool and its input.</param>
/// <param name="Route">The hook that delivered it. A host may tell several hooks of one call.</param>
internal sealed record Pairing(string Session, string? Agent, string? Call, string Shape, string Route)
{
    /// <summary>The most bytes that it takes as a member.</summary>
    public const int Size = 190;

    public static Pairing Read(ReadOnlySpan<byte> json) => new(
        Hash(json, "session"u8) ?? "",
        Hash(json, "agent"u8),
        Hash(json, "call"u8),
        Hash(json, "shape"u8) ?? "",
        Hash(json, "route"u8) ?? "");

    public static JsonBuffer Write(Pairing pair, JsonBuffer json) => json
        .Add("session", pair.Session).Add("agent", pair.Agent).Add("call", pair.Call).Add("shape", pair.Shape)
        .Add("route", pair.Route);

    public bool HasIdOf(Pairing other) => Call is not null && Call == other.Call;

    /// <summary>Whether both have one tool and input, and no ids that tell them apart.</summary>
    public bool Resembles(Pairing other) => Shape == other.Shape && (Call is null || other.Call is null || Call == other.Call);

    private static string? Hash(ReadOnlySpan<byte> json, ReadOnlySpan<byte> name) =>
        JsonMembers.Find(json, name) is [_, .. var hex, _] ? Encoding.ASCII.GetString(hex) : null;
}
