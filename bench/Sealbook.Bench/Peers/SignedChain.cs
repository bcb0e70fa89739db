using System.Security.Cryptography;
using Sealbook.Json;
using Sealbook.Platform;
using Sealbook.Sealing;

namespace Sealbook.Bench.Peers;

/// <summary>What most agent audit logs do: link, sign and fsync each record. It uses Sealbook's own primitives.</summary>
internal sealed class SignedChain(string path) : IPeer
{
    private readonly OpenFile _file = Disk.Real.Create(path);
    private readonly Ed25519Signer _signer = new("chain", RandomNumberGenerator.GetBytes(32));
    private readonly SemaphoreSlim _turn = new(1);
    private readonly JsonBuffer _line = new(1024);
    private Hash _previous;

    public async Task AppendAsync(int number)
    {
        await _turn.WaitAsync();
        _line.Rewind().StartObject().Name("event"u8).Value(PeerEvents.Lines[number]).Name("prev"u8).Base64String(_previous);
        _previous = Sha256.Of(_line.Span);
        Disk.Real.Append(_file, _line.Name("sig"u8).Base64String(_signer.Sign(_previous)).EndObject().NewLine().Span);
        Disk.Real.Sync(_file);
        _turn.Release();
    }

    public void Dispose() => Array.ForEach<IDisposable>([_file, _signer, _turn], part => part.Dispose());
}
