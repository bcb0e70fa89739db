using Sealbook.Platform;

namespace Sealbook.Testing;

internal enum Fault
{
    /// <summary>The call fails and does nothing, or half of a write.</summary>
    Fails,

    /// <summary>The call takes effect and reports failure.</summary>
    FailsAfterAll,

    /// <summary>The process dies: this call and every later one do nothing.</summary>
    Kills,
}

/// <summary>
/// Passes each call to the real file system, fails the one that a test picks, and tracks what a power cut could take:
/// any sector, length or folder entry that has not been fsynced. A failed fsync forgets its dirty sectors, as Linux does.
/// </summary>
internal sealed class SimulatedDisk : Disk
{
    private readonly Lock _gate = new();
    private readonly string _root;
    private readonly Dictionary<ulong, SimulatedFile> _byInode = [];

    // A null file is a folder.
    private readonly Dictionary<string, SimulatedFile?> _durable = [];
    private readonly List<(string Folder, Action Persist)> _unsynced = [];
    private bool _isDead;

    public SimulatedDisk(string root)
    {
        _root = root;
        foreach (var path in Directory.GetFileSystemEntries(root, "*", SearchOption.AllDirectories))
        {
            _durable[path] = Directory.Exists(path) ? null : Track(path, File.ReadAllBytes(path));
        }
    }

    public List<string> Calls { get; } = [];

    public (int Call, Fault Fault)? Plan { get; set; }

    /// <summary>For showing that the campaign can fail: fsyncs of these paths silently do nothing.</summary>
    public Func<string, bool> SkipsSync { get; set; } = _ => false;

    /// <summary>A folder that is a mount: no rename crosses its edge.</summary>
    public string? Mount { get; set; }

    public override OpenFile Create(string path)
    {
        Step($"create {path}", () =>
        {
            base.Create(path).Dispose();
            var file = Track(path, []);
            _unsynced.Add((ParentOf(path), () => _durable[path] = file));
        });
        return OpenFile.ForAppending(path)!;
    }

    public override void CreateFolder(string path) => Step($"mkdir {path}", () =>
    {
        Real.CreateFolder(path);
        _unsynced.Add((ParentOf(path), () => _durable[path] = null));
    });

    public override void SetMode(string path, UnixFileMode mode) => Step($"chmod {path}", () => base.SetMode(path, mode));

    public override void Append(OpenFile file, ReadOnlySpan<byte> bytes) => Write(file, bytes.ToArray(), offset: null);

    public override void WriteAt(OpenFile file, ReadOnlySpan<byte> bytes, long offset) => Write(file, bytes.ToArray(), offset);

    public override void Truncate(OpenFile file, long length) => Step($"truncate {file.Path}", () =>
    {
        base.Truncate(file, length);
        _byInode[file.Stamp.Inode].Resize((int)length);
    });

    public override void Sync(OpenFile file)
    {
        var tracked = file.Stamp.IsRegularFile ? _byInode[file.Stamp.Inode] : null;
        Action persist = SkipsSync(file.Path) ? () => { } : tracked is null ? () => PersistEntries(file.Path) : tracked.Sync;
        Step($"fsync {file.Path}", persist, instead: () => tracked?.ForgetDirtySectors());
    }

    public override void Rename(string from, string to) => Step($"rename {from} {to}", () =>
    {
        if (from == Mount || IsOnMount(from) != IsOnMount(to))
        {
            throw new OtherVolumeException($"cannot move {from} to {to}: it is another volume");
        }

        var moved = EntriesUnder(from);
        base.Rename(from, to);
        _unsynced.Add((ParentOf(to), () => moved.ForEach(entry =>
        {
            Unlink(entry);
            _durable[to + entry.Path[from.Length..]] = entry.File;
        })));
    });

    public override void Delete(string path) => Remove(path, () => base.Delete(path));

    public override void DeleteFolder(string path) => Remove(path, () => base.DeleteFolder(path));

    /// <summary>Starts a new process on the same machine: what was not synced is still not.</summary>
    public void Restart() => (_isDead, Plan) = (false, null);

    /// <summary>Replaces the real files with one of the states that a power cut could leave now.</summary>
    public void CutPower(Random random)
    {
        var survival = random.Next(3) / 2.0;
        _unsynced.FindAll(_ => random.NextDouble() < survival).ForEach(change => change.Persist());
        Directory.Delete(_root, recursive: true);
        Directory.CreateDirectory(_root);
        foreach (
            var (path, file) in _durable.OrderBy(entry => entry.Key.Length).Where(entry => Directory.Exists(ParentOf(entry.Key))))
        {
            if (file is null)
            {
                Directory.CreateDirectory(path);
            }
            else
            {
                File.WriteAllBytes(path, file.AfterPowerCut(random));
            }
        }
    }

    private bool IsOnMount(string path) => Mount is not null && path.StartsWith(Mount + "/", StringComparison.Ordinal);

    private SimulatedFile Track(string path, byte[] content) =>
        _byInode[OpenFile.StampOf(path)!.Value.Inode] = new SimulatedFile(content);

    private void Write(OpenFile file, byte[] bytes, long? offset)
    {
        Step($"write {file.Path}", () => Put(bytes), instead: () => Put(bytes[..(bytes.Length / 2)]));

        void Put(byte[] part)
        {
            var at = offset ?? file.Stamp.Length;
            base.WriteAt(file, part, at);
            _byInode[file.Stamp.Inode].Write(part, (int)at);
        }
    }

    private void Remove(string path, Action remove) => Step($"delete {path}", () =>
    {
        var removed = EntriesUnder(path);
        remove();
        _unsynced.Add((ParentOf(path), () => removed.ForEach(Unlink)));
    });

    private void Unlink((string Path, SimulatedFile? File) entry)
    {
        if (_durable.GetValueOrDefault(entry.Path) == entry.File)
        {
            _durable.Remove(entry.Path);
        }
    }

    private List<(string Path, SimulatedFile? File)> EntriesUnder(string path) => Directory.Exists(path)
        ? [(path, null), .. Directory.GetFileSystemEntries(path).SelectMany(EntriesUnder)]
        : OpenFile.StampOf(path) is { } stamp ? [(path, _byInode.GetValueOrDefault(stamp.Inode) ?? new SimulatedFile([]))] : [];

    private void PersistEntries(string folder)
    {
        _unsynced.FindAll(change => change.Folder == folder).ForEach(change => change.Persist());
        _unsynced.RemoveAll(change => change.Folder == folder);
    }

    private void Step(string call, Action act, Action? instead = null)
    {
        lock (_gate)
        {
            var fault = _isDead ? Fault.Kills : Plan?.Call == Calls.Count ? Plan?.Fault : null;
            Calls.Add(call.Replace(_root, ""));
            _isDead = fault == Fault.Kills;
            (fault is null or Fault.FailsAfterAll ? act : fault == Fault.Fails ? instead : null)?.Invoke();
            if (fault is not null)
            {
                throw new IOException($"cannot {call}: simulated fault");
            }
        }
    }
}
