namespace Sealbook.Bench.Peers;

/// <summary>Another way to keep an audit log. None of them redacts, and each is handed its event ready made.</summary>
internal interface IPeer : IDisposable
{
    Task AppendAsync(int number);
}

internal static class PeerEvents
{
    public const int Count = 1024;

    /// <summary>The sample events as JSON.</summary>
    public static byte[][] Lines { get; } =
        [.. Enumerable.Range(0, Count).Select(number => System.Text.Encoding.UTF8.GetBytes(SampleEvents.Line(number)))];

    public static AuditEvent[] Parsed { get; } = SampleEvents.Parsed(Count);
}
