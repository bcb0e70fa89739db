using System.Numerics;
using System.Runtime.InteropServices;
using System.Text;

namespace Sealbook.Query.Indexing;

/// <summary>
/// The index's values, each ending in a CRC-32C, since SQLite notices damage to its own structures and not to what they hold.
/// </summary>
internal static class Blob
{
    public static byte[] Write(Action<BinaryWriter> write)
    {
        using var bytes = new MemoryStream();
        using var writer = new BinaryWriter(bytes, Encoding.UTF8);
        write(writer);
        writer.Write(Checksum(bytes.GetBuffer().AsSpan(0, (int)bytes.Length)));
        return bytes.ToArray();
    }

    /// <exception cref="IndexException">The value is damaged.</exception>
    public static T Read<T>(ReadOnlySpan<byte> blob, Func<BinaryReader, T> read)
    {
        using var reader = new BinaryReader(new MemoryStream(Content(blob).ToArray()), Encoding.UTF8);
        try
        {
            return read(reader);
        }
        catch (Exception error) when (error is IOException or FormatException or ArgumentException or OverflowException)
        {
            throw IndexException.Damaged("a value is malformed");
        }
    }

    /// <exception cref="IndexException">The value is damaged.</exception>
    public static ReadOnlySpan<byte> Content(ReadOnlySpan<byte> blob) =>
        blob.Length >= sizeof(uint) && Checksum(blob[..^sizeof(uint)]) == MemoryMarshal.Read<uint>(blob[^sizeof(uint)..])
            ? blob[..^sizeof(uint)]
            : throw IndexException.Damaged("a value does not match its checksum");

    public static void WriteAll<T>(this BinaryWriter writer, ReadOnlySpan<T> values)
        where T : unmanaged => writer.Write(MemoryMarshal.AsBytes(values));

    public static void ReadAll<T>(this BinaryReader reader, Span<T> values)
        where T : unmanaged => reader.BaseStream.ReadExactly(MemoryMarshal.AsBytes(values));

    private static uint Checksum(ReadOnlySpan<byte> bytes)
    {
        var crc = uint.MaxValue;
        foreach (var word in MemoryMarshal.Cast<byte, ulong>(bytes))
        {
            crc = BitOperations.Crc32C(crc, word);
        }

        foreach (var last in bytes[(bytes.Length & ~7)..])
        {
            crc = BitOperations.Crc32C(crc, last);
        }

        return ~crc;
    }
}
