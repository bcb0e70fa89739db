namespace Sealbook.Platform;

/// <summary>A rename was refused, with nothing changed, because it would cross or move a mount.</summary>
internal sealed class OtherVolumeException(string message) : IOException(message);
