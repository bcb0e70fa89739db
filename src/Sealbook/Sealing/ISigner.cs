namespace Sealbook.Sealing;

/// <summary>A private key. Disposing it wipes it from memory, and nothing about it can be printed but its public name.</summary>
internal interface ISigner : IDisposable
{
    SealKey Key { get; }

    byte[] Sign(ReadOnlySpan<byte> message);
}
