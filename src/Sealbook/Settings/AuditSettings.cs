using System.Collections.ObjectModel;
using Sealbook.Json;
using Sealbook.Platform;
using Sealbook.Witnessing;

namespace Sealbook.Settings;

/// <summary>The content of <c>sealbook.toml</c>. A new instance holds the defaults.</summary>
public sealed record AuditSettings
{
    internal const int MaxFileLength = 1024 * 1024;

    /// <summary>The <c>[signing]</c> table.</summary>
    public SigningSettings Signing { get; init; } = new();

    /// <summary>The <c>[record]</c> table.</summary>
    public RecordSettings Record { get; init; } = new();

    /// <summary>The <c>[redaction]</c> table.</summary>
    public RedactionSettings Redaction { get; init; } = new();

    /// <summary>The <c>[rotation]</c> table.</summary>
    public RotationSettings Rotation { get; init; } = new();

    /// <summary>The <c>[retention]</c> table.</summary>
    public RetentionSettings Retention { get; init; } = new();

    /// <summary>The <c>[guard]</c> table.</summary>
    public GuardSettings Guard { get; init; } = new();

    /// <summary>The <c>[[tools]]</c> tables, in order.</summary>
    public IReadOnlyList<ToolRule> Tools { get; init; } = [];

    /// <summary>The <c>[[rules]]</c> tables: additions to the built-in rules, and changes to them.</summary>
    public IReadOnlyList<GuardRule> Rules { get; init; } = [];

    /// <summary>The <c>[[notify]]</c> tables.</summary>
    public IReadOnlyList<NotifyTarget> Notify { get; init; } = [];

    /// <summary>The <c>[[witness]]</c> tables.</summary>
    public IReadOnlyList<Witness> Witnesses { get; init; } = [];

    /// <summary>The <c>[witnessing]</c> table.</summary>
    public WitnessingSettings Witnessing { get; init; } = new();

    internal CosignerSettings Cosigner { get; init; } = CosignerSettings.None;

    /// <inheritdoc cref="SettingsTable.Doubts"/>
    internal IReadOnlyList<string> Doubts { get; init; } = [];

    /// <summary>The file and line of each rule that was read from one.</summary>
    internal IReadOnlyDictionary<object, string> Places { get; init; } = ReadOnlyDictionary<object, string>.Empty;

    /// <summary>Reads a settings file. A relative path in it starts from the file's folder.</summary>
    /// <exception cref="AuditException">The file is missing or unreadable, or has an unknown key or a bad value.</exception>
    public static AuditSettings Load(string path)
    {
        path = Paths.Absolute(path);
        string text;
        try
        {
            using var file = File.OpenRead(path);
            text = TextInput.ReadAll(file, MaxFileLength);
        }
        catch (Exception error) when (error is AuditException || Disk.IsFailure(error))
        {
            var cause = error is FileNotFoundException or DirectoryNotFoundException ? "there is no such file"
                : Directory.Exists(path) ? "it is a folder" : error.Message;
            throw new AuditException(ErrorCodes.SettingsInvalid, $"cannot read the settings at {path}: {cause}", error);
        }

        return SettingsReader.Read(TomlTable.Parse(text, path), Disk.ParentOf(path));
    }

    /// <summary>Reads settings from TOML text.</summary>
    /// <exception cref="AuditException">It has an unknown key or a bad value.</exception>
    public static AuditSettings Parse(string toml) =>
        SettingsReader.Read(TomlTable.Parse(toml, "settings"), Environment.CurrentDirectory);
}
