using System.Text;
using System.Text.RegularExpressions;

namespace Sealbook.Testing;

/// <summary>Seeded mutation of good inputs. Half the changes keep JSON well formed, so that they get past the parser.</summary>
internal static class Fuzzer
{
    private static readonly string[] Values =
    [
        "null", "true", "0", "-1", "1.5", "1e400", "-0", "2147483648", "9223372036854775807", "99999999999999999999999999999",
        "\"\"", "\" \"",
        "\"\\ud800\"", "\"\\u0000\"", "\"0x\"", "\"AAAA\"", "\"9999-12-31T23:59:59.999999Z\"", "[]", "{}", "[[]]",
        "[null]", "{\"a\":{}}", "\"log.created\"", "\"pending\"", $"\"{new string('é', 5000)}\"",
    ];

    private static readonly string[] Pieces =
        ["\n", "\n\n", "\r\n", "\"", "\\", ",", ":", "{", "}", "[", "]", " ", "\0", "=", "+", "\uFEFF", "— ", "9", "-", "😀"];

    private static readonly Regex Scalar =
        new("""(?<=[:,\[= ])("(?:[^"\\\n]|\\.)*"(?!:)|-?\d[\d.]*|true|false|null|\{[^{}]*\})""");

    /// <summary>As many inputs as the campaign's scale asks for. None is equal to its seed.</summary>
    public static IEnumerable<byte[]> Inputs(string name, int count, params byte[][] seeds)
    {
        var random = new Random(Campaign.Seed);
        for (var made = 0; made < count * Campaign.Scale * Campaign.Scale;)
        {
            var seed = seeds[random.Next(seeds.Length)];
            var input = Enumerable.Range(0, 1 + (random.Next(4) == 0 ? random.Next(4) : 0))
                .Aggregate(seed, (bytes, _) => bytes is [] ? bytes : Mutate(bytes, random));
            if (!input.SequenceEqual(seed))
            {
                made++;
                yield return input;
            }
        }

        Campaign.Tally($"fuzzed {name}", count * Campaign.Scale * Campaign.Scale);
    }

    /// <summary>Fails on a hang, or on anything but a refusal with one of Sealbook's own codes.</summary>
    public static async Task Run(string name, int count, byte[][] seeds, Func<byte[], Task> check)
    {
        foreach (var input in Inputs(name, count, seeds))
        {
            try
            {
                await Task.Run(() => check(input)).WaitAsync(Wait.Patience);
            }
            catch (AuditException error) when (error.Code != ErrorCodes.WriteFailed)
            {
                // That is the right answer to bad input.
            }
            catch (Exception error)
            {
                throw new InvalidOperationException($"{name}, on the input {Convert.ToBase64String(input)}", error);
            }
        }
    }

    /// <inheritdoc cref="Run(string, int, byte[][], Func{byte[], Task})"/>
    public static Task RunText(string name, int count, string[] seeds, Action<string> check) =>
        Run(name, count, Array.ConvertAll(seeds, Encoding.UTF8.GetBytes), input =>
        {
            check(Encoding.UTF8.GetString(input));
            return Task.CompletedTask;
        });

    private static byte[] Mutate(byte[] bytes, Random random)
    {
        var (at, from) = (random.Next(bytes.Length), random.Next(bytes.Length));
        var end = Math.Min(bytes.Length, at + 1 + random.Next(random.Next(2) == 0 ? 4 : 200));
        return random.Next(14) switch
        {
            0 => [.. bytes[..at], (byte)(bytes[at] ^ (1 << random.Next(8))), .. bytes[(at + 1)..]],
            1 => [.. bytes[..at], (byte)random.Next(256), .. bytes[(at + 1)..]],
            2 => [.. bytes[..at], .. bytes[end..]],
            3 => [.. bytes[..from], .. bytes[at..end], .. bytes[from..]],
            4 => [.. bytes[..at], .. Encoding.UTF8.GetBytes(Pieces[random.Next(Pieces.Length)]), .. bytes[at..]],
            5 => bytes[..at],
            6 => MoveLine(Encoding.Latin1.GetString(bytes).Split('\n').ToList(), random),
            _ => ReplaceValue(Encoding.Latin1.GetString(bytes), random),
        };
    }

    private static byte[] MoveLine(List<string> lines, Random random)
    {
        var (index, how) = (random.Next(lines.Count), random.Next(3));
        var line = lines[index];
        lines.RemoveRange(index, how == 0 ? 0 : 1);
        lines.InsertRange(random.Next(lines.Count + 1), how == 1 ? [] : [line]);
        return Encoding.Latin1.GetBytes(string.Join('\n', lines));
    }

    private static byte[] ReplaceValue(string text, Random random)
    {
        var found = Scalar.Match(text, random.Next(text.Length));
        var value = Encoding.Latin1.GetString(Encoding.UTF8.GetBytes(Values[random.Next(Values.Length)]));
        return Encoding.Latin1.GetBytes(
            found.Success ? text[..found.Index] + value + text[(found.Index + found.Length)..] : text);
    }
}
