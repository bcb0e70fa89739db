using System.Text.Json;
using Sealbook.Json;

namespace Sealbook.Query.Statistics;

/// <summary>The overview as JSON, and back.</summary>
internal static class StatsJson
{
    public static string Write(LogStats stats) => new JsonBuffer().StartObject()
        .Add("since", stats.Since).Add("until", stats.Until).Add("total", stats.Total).Add("violations", stats.Violations)
        .AddMap("byResult", stats.ByResult).AddMap("byTier", stats.ByTier).AddMap("byEffectiveTier", stats.ByEffectiveTier)
        .AddList("topTypes", stats.TopTypes).AddList("topTools", stats.TopTools).AddList("topUsers", stats.TopUsers)
        .Add("transactions", stats.Transactions)
        .AddDecimal("amountUsd", stats.AmountUsd).AddDecimal("unsettledUsd", stats.UnsettledUsd)
        .AddDecimal("gasUsed", stats.GasUsed).AddDecimal("gasUsd", stats.GasUsd)
        .Name("sessionKeys"u8).StartObject()
        .Add("active", stats.KeysActive).Add("created", stats.KeysCreated).Add("revoked", stats.KeysRevoked).EndObject()
        .Add("activityUnit", stats.ActivityUnit).AddList("activity", stats.Activity)
        .EndObject().ToString();

    public static LogStats Read(JsonElement json) => new()
    {
        Since = json.Find("since")?.Time(),
        Until = json.Find("until")?.Time(),
        Total = json.GetProperty("total").GetInt64(),
        Violations = json.GetProperty("violations").GetInt64(),
        ByResult = Map(json, "byResult"),
        ByTier = Map(json, "byTier"),
        ByEffectiveTier = Map(json, "byEffectiveTier"),
        TopTypes = List(json, "topTypes"),
        TopTools = List(json, "topTools"),
        TopUsers = List(json, "topUsers"),
        Transactions = json.GetProperty("transactions").GetInt64(),
        AmountUsd = json.GetProperty("amountUsd").GetDecimal(),
        UnsettledUsd = json.GetProperty("unsettledUsd").GetDecimal(),
        GasUsed = json.GetProperty("gasUsed").GetDecimal(),
        GasUsd = json.GetProperty("gasUsd").GetDecimal(),
        KeysActive = json.GetProperty("sessionKeys").GetProperty("active").GetInt64(),
        KeysCreated = json.GetProperty("sessionKeys").GetProperty("created").GetInt64(),
        KeysRevoked = json.GetProperty("sessionKeys").GetProperty("revoked").GetInt64(),
        ActivityUnit = json.Text("activityUnit"),
        Activity = List(json, "activity"),
    };

    private static JsonBuffer AddMap(this JsonBuffer json, string name, IEnumerable<Share> shares) => shares
        .Aggregate(json.Name(name).StartObject(), (map, share) => map.Name(share.Name).StartObject().EndWith(share))
        .EndObject();

    private static JsonBuffer AddList(this JsonBuffer json, string name, IEnumerable<Share> shares) => shares
        .Aggregate(json.Name(name).StartArray(), (list, share) => list.StartObject().Add("name", share.Name).EndWith(share))
        .EndArray();

    private static JsonBuffer EndWith(this JsonBuffer json, Share share) =>
        json.Add("count", share.Count).AddDecimal("percent", share.Percent).EndObject();

    private static Share[] Map(JsonElement json, string name) =>
        [.. json.GetProperty(name).Members().Select(member => ShareOf(member.Key(), member.Value))];

    private static Share[] List(JsonElement json, string name) =>
        [.. json.GetProperty(name).EnumerateArray().Select(item => ShareOf(item.Text("name"), item))];

    private static Share ShareOf(string name, JsonElement json) =>
        new(name, json.GetProperty("count").GetInt64(), json.GetProperty("percent").GetDecimal());
}
