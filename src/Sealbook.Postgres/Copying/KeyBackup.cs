using Sealbook.Format;
using Sealbook.Platform;
using Sealbook.Reading;
using Sealbook.Sealing;
using Sealbook.Trust;

namespace Sealbook.Postgres.Copying;

/// <summary>
/// A folder with what must never lie beside the records: each log's keys, how far its backup reaches, and the settings. It is
/// laid out as a config folder.
/// </summary>
internal sealed class KeyBackup(string folder, Disk disk)
{
    private const string SettingsName = "sealbook.toml";
    private const int MaxFileBytes = 16 * 1024 * 1024;

    private readonly Keyring _saved = new(folder, folder, keyPath: null, disk);

    public string Folder => folder;

    private string Settings => Path.Combine(folder, SettingsName);

    /// <summary>Whoever can edit the records must not get the keys too, and a backup must not overwrite live keys.</summary>
    public void RequireApartFrom(LogSite site)
    {
        var place = site.Store.Location;
        if (!site.Store.IsShared && Paths.IsInside(folder, place))
        {
            throw AuditException.Invalid($"--keys is inside {place}; whoever has both can rewrite the log, so keep them apart");
        }

        if (Paths.IsInside(folder, site.ConfigFolder) || Paths.IsInside(folder, site.StateFolder))
        {
            throw AuditException.Invalid("--keys is inside this machine's own config or state folder; choose another place");
        }
    }

    /// <summary>Saves the keys that go with a copy. It fails if a rotation has erased the copy's key meanwhile.</summary>
    public void Save(LogSite source, CopyResult copy)
    {
        var origin = copy.Report.Origin!;
        if (source.Keyring.Find(origin) is not { } known || known.SigningKeys.FindFile(copy.Report.Vkey!) is null)
        {
            throw AuditException.WriteFailed(
                $"the key of {source.Store.Location} is not on this machine, or was rotated just now; run the backup again "
                + "where the log is written");
        }

        CopySecrets(known.Folder, _saved.FolderOf(origin));
        new KnownLog(_saved, known.TrustedVkey, source.Store.Location).Save();

        // These two may be in the file that key_path names. The first is needed while it is an HMAC secret.
        var keys = new SigningKeys(_saved, origin);
        string[] needed = HmacSigner.IsNamedBy(known.TrustedVkey) ? [known.TrustedVkey, copy.Report.Vkey!] : [copy.Report.Vkey!];
        foreach (var vkey in needed)
        {
            CopyFile(known.SigningKeys.FindFile(vkey) ?? known.SigningKeys.OwnPath(vkey), keys.OwnPath(vkey));
        }

        using var anchor = new Anchor(_saved.AnchorPathOf(origin), origin, disk);
        anchor.Write(new Checkpoint(origin, copy.Report.Records, copy.Root), RecordLine.Parse(copy.LastLine).Signature());
        keys.EraseAllBut(copy.Report.Vkey);
    }

    /// <summary>Gives this machine the keys of a backup, if they are here. It changes none that the machine has.</summary>
    public void Restore(LogSite backup, LogSite target)
    {
        using var snapshot = LogSnapshot.Open(backup);
        if (snapshot.Origin is not { } origin || _saved.Find(origin) is not { } saved)
        {
            return;
        }

        var keyring = target.Keyring;
        var known = keyring.Find(origin) ?? new KnownLog(keyring, saved.TrustedVkey, target.Store.Location);
        CopySecrets(saved.Folder, known.Folder);
        known.Save();

        // An anchor that the backup reaches is left behind, so that the next write records that the tail went unchecked.
        using var anchor = saved.OpenAnchor();
        var reached = Math.Max(snapshot.Size, snapshot.Trust.ReadAnchor(origin)?.Size ?? 0);
        if (anchor.Read()?.Size > reached)
        {
            CopyFile(saved.AnchorPath, known.AnchorPath);
        }
    }

    public void SaveSettings(LogSite source)
    {
        if (source.SettingsFile is { } file)
        {
            CopyFile(file, Settings);
        }
        else if (File.Exists(Settings))
        {
            disk.Delete(Settings);
        }
    }

    /// <summary>False if this machine has other settings already, which it keeps.</summary>
    public bool RestoreSettings(LogSite target)
    {
        if (!File.Exists(Settings))
        {
            return true;
        }

        if (target.SettingsFile is { } own)
        {
            return Read(own).AsSpan().SequenceEqual(Read(Settings));
        }

        CopyFile(Settings, Path.Combine(target.ConfigFolder, SettingsName));
        return true;
    }

    /// <summary>Where the logs were whose keys are here, but for those of the given origins.</summary>
    public IEnumerable<string> PlacesOfLogsOtherThan(IReadOnlyCollection<string> origins) =>
        _saved.OtherLogsThan(origin: "").Where(known => !origins.Contains(known.Origin)).Select(known => known.Location);

    private static byte[] Read(string path) =>
        OpenFile.ReadAll(path, MaxFileBytes) ?? throw new FileNotFoundException($"{path} is gone; run it again");

    private void CopyFile(string from, string to) => disk.Publish(to, Read(from));

    // A key's file is named after the key, and a log's secret never changes, so what is there already is the same.
    private void CopySecrets(string from, string to)
    {
        var secrets = OpenFile.NamesIn(from).FindAll(name => Path.GetExtension(name) is ".key" or ".hmac" or ".hex");

        // Saving the log would otherwise make up a new secret, and its keyed hashes would no longer match.
        if (!secrets.Exists(name => Path.GetExtension(name) == ".hex"))
        {
            throw new FileNotFoundException($"the log's secret is missing from {from}");
        }

        foreach (var name in secrets.Where(name => !File.Exists(Path.Combine(to, name))))
        {
            CopyFile(Path.Combine(from, name), Path.Combine(to, name));
        }
    }
}
