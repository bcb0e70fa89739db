using Sealbook.Events;
using Sealbook.Json;

namespace Sealbook.Verification;

/// <summary>The ways in which a log can fail its check.</summary>
public enum DamageKind
{
    /// <summary>A line is not a record.</summary>
    Malformed,

    /// <summary>A record is not what was chained and signed.</summary>
    Altered,

    /// <summary>A record or an archive is not where it belongs.</summary>
    Missing,

    /// <summary>A record or an archive appears again.</summary>
    Repeated,

    /// <summary>No signature covers the last records.</summary>
    MissingSignature,

    /// <summary>The log is not signed by the trusted key.</summary>
    WrongSigner,

    /// <summary>The log is shorter than its anchor or a checkpoint, or is gone.</summary>
    Truncated,

    /// <summary>The log's history is not that of its anchor or a checkpoint.</summary>
    Forked,

    /// <summary>Something was deleted that retention was not allowed to delete.</summary>
    IllegalDeletion,

    /// <summary>The log was started anew after a loss.</summary>
    Break,

    /// <summary>The search index gives other answers than the log.</summary>
    Index,

    /// <summary>The witnesses that the auditor requires have not cosigned it.</summary>
    Unwitnessed,
}

/// <summary>The first thing that is wrong with a log.</summary>
public sealed class Damage
{
    internal Damage(DamageKind kind, long? seq, string message, string? file = null, long? line = null)
    {
        Kind = kind;
        Seq = seq;
        Message = message;
        File = file;
        Line = line;
    }

    /// <summary>The kind of damage.</summary>
    public DamageKind Kind { get; }

    /// <summary>The first record that cannot be trusted.</summary>
    public long? Seq { get; }

    /// <summary>Its file, relative to the log folder.</summary>
    public string? File { get; }

    /// <summary>Its line in that file, from 1.</summary>
    public long? Line { get; }

    /// <summary>What was found.</summary>
    public string Message { get; }

    /// <summary>The place and the message on one line.</summary>
    public override string ToString() => Describe(Seq, File, Line, Message);

    internal static string Describe(long? seq, string? file, long? line, string message)
    {
        var place = (file, line) switch
        {
            (null, _) => "",
            (_, null) => $" ({file})",
            _ => $" ({file}, line {line})",
        };
        return seq is null ? message + place : $"seq {seq}{place}: {message}";
    }

    internal JsonBuffer WriteTo(JsonBuffer json) =>
        json.StartObject()
            .Add("kind", Kind.Word())
            .Add("seq", Seq)
            .Add("file", File)
            .Add("line", Line)
            .Add("message", Message)
            .EndObject();
}
