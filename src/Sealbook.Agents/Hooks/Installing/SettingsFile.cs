using System.Text.Json;
using System.Text.Unicode;
using Sealbook.Json;
using Sealbook.Platform;

namespace Sealbook.Agents.Hooks.Installing;

/// <summary>A host's settings file, which is replaced whole or not at all, with its mode and its links kept.</summary>
internal sealed class SettingsFile
{
    private const int MaxBytes = 4 * 1024 * 1024;

    private readonly string _path;
    private readonly byte[]? _saved;
    private readonly byte[] _mark;
    private readonly byte[] _original;

    /// <exception cref="AuditException">The file is not settings that the host could read.</exception>
    public SettingsFile(string path, bool allowsComments)
    {
        _path = path;
        _saved = Read(path);
        var text = _saved.AsSpan();
        _mark = text.StartsWith(TextInput.ByteOrderMark) ? [.. TextInput.ByteOrderMark] : [];
        text = text[_mark.Length..];
        _original = text.Trim(" \t\r\n"u8).IsEmpty ? [.. "{}\n"u8] : [.. text];
        if (!Utf8.IsValid(text) || text.Contains((byte)0))
        {
            throw AuditException.Invalid("it is in UTF-16 or a legacy code page, which its host cannot read; save it as UTF-8");
        }

        Editor = Open(_original, allowsComments);
    }

    public JsonEditor Editor { get; }

    public bool IsChanged => !Editor.Json.AsSpan().SequenceEqual(_original);

    public bool IsLink => Paths.IsLink(_path);

    public void Save()
    {
        var target = Paths.Resolved(_path);
        Disk.Real.EnsureOrdinaryFolder(Disk.ParentOf(target));
        using var staged = new StagedFile(Disk.Real, Disk.ParentOf(target));
        staged.Write([.. _mark, .. Editor.Json]);
        if (_saved is not null)
        {
            Disk.Real.CopyPermissions(target, staged.Path);
        }

        staged.Sync();
        RequireReplaceable();
        staged.MoveTo(target);
        Disk.Real.SyncFolder(Disk.ParentOf(target));
    }

    public void Delete()
    {
        RequireReplaceable();
        Disk.Real.Delete(_path);
    }

    private static byte[]? Read(string path) => OpenFile.StampOf(path) switch
    {
        null when Paths.IsLink(path) => throw AuditException.Invalid("it is a link to nothing"),
        null => null,
        { IsRegularFile: false } => throw AuditException.Invalid("it is not a regular file"),
        _ when new FileInfo(Paths.Resolved(path)).Length > MaxBytes =>
            throw new AuditException(ErrorCodes.InputTooLarge, $"it is longer than the limit of {MaxBytes:N0} bytes"),
        _ => File.ReadAllBytes(path),
    };

    private static JsonEditor Open(byte[] json, bool allowsComments)
    {
        try
        {
            var editor = new JsonEditor(json, allowsComments);
            return editor.Root.Kind == JsonTokenType.StartObject
                ? editor
                : throw AuditException.Invalid("it is not a JSON object");
        }
        catch (JsonException error)
        {
            throw AuditException.Invalid(
                $"it is not valid JSON on line {error.LineNumber + 1}, at column {error.BytePositionInLine + 1} (its host allows "
                + $"no {(allowsComments ? "" : "comments and no ")}trailing commas); correct it and try again");
        }
    }

    private void RequireReplaceable()
    {
        var now = Read(_path);
        var cameOrWent = (now is null) != (_saved is null);
        if (cameOrWent || !now.AsSpan().SequenceEqual(_saved))
        {
            throw AuditException.Invalid("another program changed it meanwhile; try again");
        }

        if (_saved is not null && Disk.IsReadOnly(_path))
        {
            throw AuditException.Invalid("it is read-only; make it writable and try again");
        }
    }
}
