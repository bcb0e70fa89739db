using System.Text.Json;
using Sealbook.Json;

namespace Sealbook.Guard.State;

/// <summary>What the guard holds for an operation, so that any process can settle it. Records call it <c>stake</c>.</summary>
internal sealed record Reservation(string Operation)
{
    public static RowFormat<Reservation> Format { get; } = new(
        reservation => reservation.Operation,
        _ => DateTimeOffset.MaxValue,
        SizeOf,
        json => Read(json.Text("operation"), json),
        (reservation, json) => Write(reservation, json.Add("operation", reservation.Operation)));

    /// <summary>A session key that the log knows.</summary>
    public string? Key { get; init; }

    /// <summary>What is counted under that key, along with one use.</summary>
    public decimal? Usd { get; init; }

    /// <summary>The day whose budget it is counted against.</summary>
    public DateTimeOffset? Day { get; init; }

    /// <summary>The amount of an operation for which nothing is counted, because it is not thought to have run.</summary>
    public decimal? UncountedUsd { get; init; }

    public string? Tool { get; init; }

    public string? Server { get; init; }

    public bool IsViolation { get; init; }

    /// <summary>The counters that its answer or its outcome may feed.</summary>
    public IReadOnlyList<string> Watches { get; init; } = [];

    /// <summary>The grant that stood in for a confirmation.</summary>
    public string? Grant { get; init; }

    public static int SizeOf(Reservation reservation) =>
        60 + (reservation.Key is null ? 0 : 75) + RowSize.Of(reservation.Key) + RowSize.Of(reservation.Tool)
        + RowSize.Of(reservation.Server) + RowSize.Of(reservation.Watches) + RowSize.Of(reservation.Grant);

    public static Reservation Read(string operation, JsonElement json) => new(operation)
    {
        Key = json.Optional("key")?.Text(),
        Usd = json.Optional("usd")?.GetDecimal(),
        Day = json.Optional("day")?.Time(),
        UncountedUsd = json.Optional("uncounted")?.GetDecimal(),
        Tool = json.Optional("name")?.Text(),
        Server = json.Optional("server")?.Text(),
        IsViolation = json.Flag("broke"),
        Watches = json.Texts("watches"),
        Grant = json.Optional("grant")?.Text(),
    };

    public static JsonBuffer Write(Reservation reservation, JsonBuffer json) => json
        .Add("key", reservation.Key).AddDecimal("usd", reservation.Usd).Add("day", reservation.Day)
        .AddDecimal("uncounted", reservation.UncountedUsd).Add("name", reservation.Tool).Add("server", reservation.Server)
        .AddIfTrue("broke", reservation.IsViolation).AddIfAny("watches", reservation.Watches).Add("grant", reservation.Grant);

    public Reservation Released() => Usd is null ? this : this with { Usd = null, Day = null, UncountedUsd = Usd };
}
