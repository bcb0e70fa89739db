using System.Buffers.Binary;
using System.Security.Cryptography;
using System.Text.Json;
using Sealbook.Import.Mapping;
using Sealbook.Import.Reading;
using Sealbook.Json;
using Sealbook.Redaction;

namespace Sealbook.Import.Ledger;

/// <summary>
/// Names a source event by its content, whatever file it came in. A fingerprint is 64 bits of an HMAC under the log's
/// own key, so it can outlive its row without letting a reader test guesses. Changing how one is made would import
/// everything again.
/// </summary>
internal sealed class Fingerprinter(KeyedHasher hasher) : IDisposable
{
    private readonly IncrementalHash _hmac = hasher.Start();
    private readonly JsonBuffer _text = new(1024);
    private readonly Dictionary<ulong, long> _repeats = [];
    private FingerprintSet _seen = new();
    private SourceFile? _file;

    public ulong Of(SourceFile file, JsonElement content) =>
        Finish(Start(file.Runtime.Name, "content").Compact(content, JsonForm.Loose));

    /// <summary>For something else that belongs to an event or an operation, such as its id.</summary>
    public ulong Of(SourceFile file, string role, string text) => Finish(Start(file.Runtime.Name, role).String(text));

    /// <summary>Tells equal lines apart by how many came before, in their file and the archives that it goes on from.</summary>
    public ulong OfNext(SourceFile file, JsonElement content)
    {
        if (file != _file && !GoesOnFrom(file, _file))
        {
            _seen = new FingerprintSet();
            _repeats.Clear();
        }

        _file = file;
        var first = Of(file, content);
        if (_seen.Add(first))
        {
            return first;
        }

        var repeat = _repeats.GetValueOrDefault(first) + 1;
        _repeats[first] = repeat;
        return Of(file, "repeat", $"{first} {repeat}");
    }

    public void Dispose() => _hmac.Dispose();

    private static bool GoesOnFrom(SourceFile file, SourceFile? earlier) =>
        file.Predecessor is { } before && (before == earlier || GoesOnFrom(before, earlier));

    private JsonBuffer Start(string source, string role) => _text.Rewind().String("import").String(source).String(role);

    private ulong Finish(JsonBuffer text)
    {
        Span<byte> mac = stackalloc byte[HMACSHA256.HashSizeInBytes];
        _hmac.AppendData(text.Span);
        _hmac.GetHashAndReset(mac);
        return BinaryPrimitives.ReadUInt64BigEndian(mac);
    }
}
