using System.Buffers;
using System.Security.Cryptography;
using Sealbook.Json;
using Sealbook.Platform;
using Sealbook.Sealing;

namespace Sealbook.Import.Integrity;

/// <summary>
/// The keys that the user trusts: HMAC secrets or Ed25519 public keys. A source's own word for a key is no key.
/// </summary>
internal sealed class SourceKeys(List<byte[]> keys)
{
    private const int MaxFileBytes = 64 * 1024;

    public bool IsEmpty => keys.Count == 0;

    /// <exception cref="AuditException">A file cannot be read, or holds something else, which is not quoted.</exception>
    public static SourceKeys Read(IEnumerable<string> files) => new([.. files.SelectMany(ReadFile)]);

    /// <summary>Null unless the text is hex.</summary>
    public static byte[]? FromHex(string? text)
    {
        if (text is null)
        {
            return null;
        }

        var bytes = new byte[text.Length / 2];
        return Convert.FromHexString(text, bytes, out _, out _) == OperationStatus.Done ? bytes : null;
    }

    public bool Contains(byte[] publicKey) => keys.Exists(key => key.AsSpan().SequenceEqual(publicKey));

    public bool MatchHmac(ReadOnlySpan<byte> message, string? hexMac)
    {
        var mac = FromHex(hexMac);
        foreach (var key in keys)
        {
            if (CryptographicOperations.FixedTimeEquals(HMACSHA256.HashData(key, message), mac))
            {
                return true;
            }
        }

        return false;
    }

    private static List<byte[]> ReadFile(string path)
    {
        var keys = ReadText(path).Split('\n')
            .Select((line, index) => (Text: line.Trim(' ', '\t', '\r', '\uFEFF', '\u001A'), Number: index + 1))
            .Where(line => line.Text is [not '#', ..])
            .Select(line => Decode(line.Text) ?? throw Invalid($"{path}, line {line.Number}", "it is neither hex nor base64"))
            .ToList();
        return keys.Count > 0 ? keys : throw Invalid(path, "it is empty");
    }

    private static byte[]? Decode(string text)
    {
        var digits = text.StartsWith("0x", StringComparison.Ordinal) ? text[2..] : text;
        var key = FromHex(digits) ?? StrictBase64.Decode(text);
        return key is [] ? null : key;
    }

    private static string ReadText(string path)
    {
        // A key that was typed in place of its file must not be printed.
        if (!Path.Exists(path))
        {
            var looksLikeKey = path.Length >= 32 && Decode(path) is not null;
            throw Invalid(looksLikeKey ? "the source key" : path, "there is no such file");
        }

        try
        {
            using var file = File.OpenRead(path);
            return TextInput.ReadAll(file, MaxFileBytes);
        }
        catch (Exception error) when (Disk.IsFailure(error) || error is AuditException)
        {
            throw Invalid(path, error.Message);
        }
    }

    private static AuditException Invalid(string place, string cause) =>
        new(ErrorCodes.KeyInvalid, $"{place}: {cause}; --source-key names a file with one key a line, in hex or base64");
}
