using System.Text.Json;
using Sealbook.Json;

namespace Sealbook;

/// <summary>What became of a record.</summary>
public enum RecordStatus
{
    /// <summary>It is signed and on disk.</summary>
    Durable,

    /// <summary>The settings skip its type.</summary>
    Skipped,

    /// <summary>The log is degraded. It was printed, and waits in memory.</summary>
    Buffered,

    /// <summary>The log is degraded and its buffer is full. It was only printed.</summary>
    Dropped,
}

/// <summary>The answer to a write.</summary>
/// <param name="Seq">The record's position in the log, or -1 unless it is durable.</param>
/// <param name="Id">The event's or operation's id. Empty for a skipped event.</param>
/// <param name="Status">What became of the record.</param>
public readonly record struct Receipt(long Seq, string Id, RecordStatus Status = RecordStatus.Durable)
{
    internal static Receipt Skipped => new(-1, "", RecordStatus.Skipped);

    internal static Receipt Read(JsonElement json) => json.Flag("skipped") ? Skipped : new(json.Integer("seq"), json.Text("id"));

    internal static JsonBuffer Write(Receipt receipt, JsonBuffer json) => receipt.Status == RecordStatus.Skipped
        ? json.Add("skipped", true)
        : json.Name("seq"u8).Number(receipt.Seq).Name("id"u8).String(receipt.Id);
}
