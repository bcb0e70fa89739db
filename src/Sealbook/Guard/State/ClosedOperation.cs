using System.Text.Json;
using Sealbook.Json;

namespace Sealbook.Guard.State;

/// <summary>How an operation came to be closed.</summary>
internal enum Closure
{
    /// <summary>Its caller said how it went.</summary>
    Reported,

    /// <summary>The guard or an operator closed it.</summary>
    Refused,

    /// <summary>It was closed as unknown, so its caller's report may yet come.</summary>
    Abandoned,
}

/// <summary>What is remembered of an operation after its outcome: for a waiter, a second hook, or a late outcome.</summary>
/// <param name="Id">The operation's id.</param>
/// <param name="Seq">Where its outcome is.</param>
/// <param name="Time">When it was closed.</param>
/// <param name="Closure">By whom.</param>
internal sealed record ClosedOperation(string Id, long Seq, DateTimeOffset Time, Closure Closure)
{
    public string Type { get; init; } = "";

    public string? Via { get; init; }

    public Pairing? Pair { get; init; }

    public Reservation? Reservation { get; init; }

    /// <summary>The code of the guard's refusal.</summary>
    public string? Code { get; init; }

    /// <summary>The refusal's reason, if the operation waited: its waiter has yet to ask.</summary>
    public string? Reason { get; init; }

    /// <summary>Whether it had no leave to run: it was refused, or closed before it was approved.</summary>
    public bool WasBarred { get; init; }

    /// <summary>Null unless the guard ended its wait.</summary>
    public Refusal? Refusal => this is { Code: { } code, Reason: { } reason } ? new Refusal(code, reason) : null;

    /// <summary>The result that the guard's refusal gave it.</summary>
    public AuditResult? RefusalResult => Code is null ? null : new Refusal(Code, "").Result;

    public static int SizeOf(ClosedOperation closed) =>
        140 + RowSize.Of(closed.Type) + RowSize.Of(closed.Via) + RowSize.Of(closed.Code) + RowSize.Of(closed.Reason)
        + (closed.Pair is null ? 0 : Pairing.Size) + (closed.Reservation is { } held ? Reservation.SizeOf(held) : 0);

    public static ClosedOperation Read(JsonElement json) =>
        new(json.Text("id"), json.Integer("seq"), json.Time("ts"), (Closure)json.Integer("closure"))
        {
            Type = json.Text("type"),
            Via = json.Optional("via")?.Text(),
            Pair = json.Optional("pair") is { } pair ? Pairing.Read(pair.Utf8()) : null,
            Reservation = json.Optional("stake") is { } stake ? Reservation.Read(json.Text("id"), stake) : null,
            Code = json.Optional("code")?.Text(),
            Reason = json.Optional("reason")?.Text(),
            WasBarred = json.Flag("barred"),
        };

    public static JsonBuffer Write(ClosedOperation closed, JsonBuffer json) => json
        .Add("id", closed.Id).Add("seq", closed.Seq).Add("ts", closed.Time).Add("closure", (long)closed.Closure)
        .Add("type", closed.Type).Add("via", closed.Via).AddObject("pair", closed.Pair, Pairing.Write)
        .AddObject("stake", closed.Reservation, Reservation.Write).Add("code", closed.Code).Add("reason", closed.Reason)
        .AddIfTrue("barred", closed.WasBarred);
}
