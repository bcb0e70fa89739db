using Sealbook.Events;
using Sealbook.Format;
using Sealbook.Json;

namespace Sealbook.Reading;

/// <summary>Reads single records whose leaves are known from authenticated state, and checks each against its leaf.</summary>
internal sealed class LinkedRecords : IDisposable
{
    private readonly LogSnapshot _snapshot;
    private readonly RecordCursor _cursor;

    public LinkedRecords(LogSite site)
    {
        _snapshot = LogSnapshot.Open(site);
        _cursor = _snapshot.Cursor();
    }

    /// <summary>A record's members as one flat object, without those that only chain or seal it.</summary>
    public static byte[] Flatten(ReadOnlySpan<byte> line)
    {
        var fields = new RecordFields(line);
        var json = new JsonBuffer(line.Length).StartObject();
        foreach (var info in MemberInfo.All)
        {
            if (fields.Has(info.Member)
                && info.Member is not (Member.Guard or Member.Pair or Member.Prev or Member.Body or Member.Salt))
            {
                json.Name(info.Utf8Name).Raw(fields[info.Member]);
            }
        }

        return json.EndObject().ToArray();
    }

    /// <summary>The line, in whatever form retention has left it.</summary>
    /// <exception cref="AuditException">It cannot be read, or is not the record that was signed.</exception>
    public byte[] Read(RecordLink link) => LogSnapshot.Guarded(() =>
        _cursor.MoveTo(link.Seq) && RecordLine.TryParse(_cursor.Line, out var record) && record.Leaf() == link.Leaf
        && !(record.Keep && record.Form != RecordForm.Whole)
            ? _cursor.Line.ToArray()
            : throw new AuditException(
                ErrorCodes.LogDamaged, $"record {link.Seq} is not the one that was signed; run `sealbook verify`"));

    public void Dispose()
    {
        _cursor.Dispose();
        _snapshot.Dispose();
    }
}
