namespace Sealbook.Query.Statistics;

/// <summary>The types of the records in a session key's life.</summary>
internal static class KeyEvents
{
    /// <summary>After one of these, a key is not active.</summary>
    public static string[] Endings { get; } = ["key.rotated", "key.revoked", "key.expired", "key.limit-reached"];

    public static string[] Changes { get; } = ["key.created", "key.activated", .. Endings];

    public static string[] All { get; } = [.. Changes, "key.used"];
}
