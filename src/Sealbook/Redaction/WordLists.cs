using System.Text;

namespace Sealbook.Redaction;

/// <summary>The BIP-39 words, searched where they lie in the program. bip39-words.LICENSE.txt gives source and layout.</summary>
internal static unsafe class WordLists
{
    public const int LongestWord = 12;

    /// <summary>One bit for each language that has the word.</summary>
    public static int LanguagesOf(ReadOnlySpan<char> word)
    {
        Span<char> lower = stackalloc char[LongestWord];
        Span<byte> key = stackalloc byte[3 * LongestWord];
        key = key[..Encoding.UTF8.GetBytes(lower[..word.ToLowerInvariant(lower)], key)];
        var lines = new ReadOnlySpan<byte>(Resource.Start, Resource.Length);
        while (!lines.IsEmpty)
        {
            var start = lines[..(lines.Length / 2)].LastIndexOf((byte)'\n') + 1;
            var line = lines.Slice(start, lines[start..].IndexOf((byte)'\n'));
            var space = line.IndexOf((byte)' ');
            var order = key.SequenceCompareTo(line[..space]);
            if (order == 0)
            {
                return Bits(line[(space + 1)..]);
            }

            lines = order < 0 ? lines[..start] : lines[(start + line.Length + 1)..];
        }

        return 0;
    }

    private static int Bits(ReadOnlySpan<byte> digits)
    {
        var bits = 0;
        foreach (var digit in digits)
        {
            bits |= 1 << (digit - '0');
        }

        return bits;
    }

    private static class Resource
    {
        private static readonly UnmanagedMemoryStream Stream =
            (UnmanagedMemoryStream)typeof(WordLists).Assembly.GetManifestResourceStream("bip39-words.txt")!;

        public static readonly byte* Start = Stream.PositionPointer;
        public static readonly int Length = (int)Stream.Length;
    }
}
