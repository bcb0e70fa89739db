using Sealbook.Platform;
using Sealbook.Sealing;
using Sealbook.Trust;

namespace Sealbook.Site;

/// <summary>
/// What this machine knows of the log in a store. A reader takes it before it reads the log, so the anchor never leads.
/// </summary>
internal sealed class LocalTrust
{
    private readonly LogSite _site;

    /// <param name="site">The store.</param>
    /// <param name="replicaOf">The log that a standby shows, which this machine knows under the primary's address.</param>
    public LocalTrust(LogSite site, string? replicaOf = null)
    {
        _site = site;
        Origin = UnlessUnreadable(() => site.Keyring.OriginAt(site.Store)) ?? replicaOf;
        Anchor = ReadAnchor(Origin);
    }

    /// <summary>The log that belongs here. Null for a copy, and on another machine.</summary>
    public string? Origin { get; }

    public Checkpoint? Anchor { get; }

    public Checkpoint? ReadAnchor(string? origin)
    {
        using var anchor = origin is null ? null : new Anchor(_site.Keyring.AnchorPathOf(origin), origin, _site.Keyring.Disk);
        return anchor?.Read();
    }

    /// <summary>The key remembered for this place or, for a copy, for the origin that it claims.</summary>
    public string? TrustedVkey(string? claimedOrigin) =>
        (Origin ?? claimedOrigin) is { } origin ? UnlessUnreadable(() => _site.Keyring.Find(origin))?.TrustedVkey : null;

    /// <exception cref="FormatException">The text is not a vkey.</exception>
    public SealKey? FindChecker(string vkey) => new SigningKeys(_site.Keyring, SealKey.NameOf(vkey)).FindChecker(vkey);

    // An auditor's account may have no home at all. Knowing nothing never makes a log look intact.
    private static T? UnlessUnreadable<T>(Func<T?> read)
        where T : class
    {
        try
        {
            return read();
        }
        catch (Exception error) when (Disk.IsFailure(error))
        {
            return null;
        }
    }
}
