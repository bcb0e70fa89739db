namespace Sealbook.Json;

internal static class Plural
{
    /// <summary>A number with its noun, as in "3 records".</summary>
    public static string Of(long count, string noun, string? plural = null) =>
        $"{count:N0} {(count == 1 ? noun : plural ?? noun + "s")}";
}
