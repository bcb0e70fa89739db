using System.Security.Cryptography;
using Sealbook.Platform;
using Sealbook.Sealing;

namespace Sealbook.Import.Reading;

/// <summary>
/// A file's bytes at one moment. Every later reading is compared with them block by block before it is handed out, so
/// what is imported is what was checked. Whatever has been appended since is left for the next import.
/// </summary>
internal sealed class PinnedContent
{
    private const int BlockSize = 64 * 1024;

    private readonly List<Hash> _blocks = [];

    public PinnedContent(OpenFile file, long length)
    {
        using var whole = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        var block = new byte[BlockSize];
        for (var at = 0L; at < length; at += BlockSize)
        {
            var bytes = block.AsSpan(0, (int)Math.Min(BlockSize, length - at));
            if (file.Read(bytes, at) != bytes.Length)
            {
                throw Changed();
            }

            whole.AppendData(bytes);
            _blocks.Add(Sha256.Of(bytes));
        }

        Length = length;
        Digest = Convert.ToHexStringLower(whole.GetHashAndReset());
    }

    public long Length { get; }

    /// <summary>The SHA-256 of the whole, in hex.</summary>
    public string Digest { get; }

    public static IOException Changed() =>
        new("it was rotated or rewritten during the import; run the import again, which adds only what is missing");

    public Stream Open(OpenFile file, Action<int> onRead) => new CheckedStream(this, file, onRead);

    private sealed class CheckedStream(PinnedContent content, OpenFile file, Action<int> onRead) : ReadOnlyStream
    {
        private readonly byte[] _block = new byte[BlockSize];
        private Memory<byte> _unread;
        private int _index;

        public override int Read(Span<byte> buffer)
        {
            if (_unread.IsEmpty && _index < content._blocks.Count)
            {
                var at = (long)_index * BlockSize;
                var count = file.Read(_block.AsSpan(0, (int)Math.Min(BlockSize, content.Length - at)), at);
                if (Sha256.Of(_block.AsSpan(0, count)) != content._blocks[_index])
                {
                    throw Changed();
                }

                _index++;
                _unread = _block.AsMemory(0, count);
                onRead(count);
            }

            var length = Math.Min(buffer.Length, _unread.Length);
            _unread.Span[..length].CopyTo(buffer);
            _unread = _unread[length..];
            return length;
        }
    }
}
