using static Sealbook.Tests.Redaction.Redacting;

namespace Sealbook.Tests.Redaction;

public class PropertyTests
{
    private static readonly string[] Harmless =
        ["ls", "-l", "/tmp/a b", "é😀", "x=1", "42", "https://example.com/a?b=c", "&&", "\n"];

    private static readonly string[] Pieces =
    [
        "password", "token", "Authorization", "Cookie", "Bearer ", "--secret", "curl ", "mysql ", "-u", "-p",
        "name", "value", "=", ":", ": ", " ", " ",
        "\"", "'", "\\", "\\\"", "\\n", "\n", ",", ";", "&", "|", "{", "}", "[", "]", "(", ")", "<", ">", "</",
        "$", "`", "://", "@", "/", "a", "USDC", "12", "😀", "é", Hidden, "eyJ", ".", "-----BEGIN PRIVATE KEY-----", "-----END",
        "0x", MadeUp.Fill("{64h}"), MadeUp.Fill("ghp_{36a}"), "orbit velvet canyon ladder pigeon marble ",
    ];

    public static TheoryData<string> Hostile =>
    [
        "eyJ", "eyJa.", "-----BEGIN", "-----BEGIN PRIVATE KEY-----", "a=", "://", "://a:", "\\", "orbit ", "password=",
        "password=\"", "password: ", "\"secret\":[", "token:", "<password>", "--password ", "sk-", "AKIA", "0", "1:A", " ", "\"",
        "Cookie: a=b; ", "{\\\"a\\\":\\\"", "Bearer ", "password=$(", "secret: |\n ", "key ", "\u0301", "curl -u ", "- ",
        "zip <<a ", "zip \"$(", "echo a | passwd |", "fill('a',", "values ('", "a:5432:a:", "kind: Secret\ndata:\n ", "</",
    ];

    [Fact]
    public void A_planted_secret_never_survives()
    {
        var random = new Random(1);
        for (var i = 0; i < 5000; i++)
        {
            var secret = MadeUp.Fill(random.GetItems(MadeUp.Shapes, 1)[0], random);
            var json = Nest(Quote($"{Join(random, Harmless, " ")} {secret} {Join(random, Harmless, " ")}"), random);
            var result = Default.Json(json);
            Assert.False(result.Contains(secret[^12..]) || result.Contains(secret[6..18]), $"{json} gave {result}");
        }
    }

    [Fact]
    public void Clean_values_are_stored_as_they_are()
    {
        var random = new Random(2);
        for (var i = 0; i < 2000; i++)
        {
            var json = $$"""{"command":{{Quote(Join(random, Harmless, " "))}},"n":[{{random.NextInt64()}},true]}""";
            Assert.Equal(json, Default.Json(json));
        }
    }

    [Fact]
    public void Any_text_gives_valid_json_that_a_second_redaction_leaves_alone()
    {
        var random = new Random(3);
        for (var i = 0; i < 30_000; i++)
        {
            var json = Nest(Quote(Join(random, Pieces, "")), random);
            var once = Default.Json(json);
            var twice = Default.Json(once);
            Assert.True(once == twice, $"{json}\n{once}\n{twice}");
        }
    }

    [Theory]
    [MemberData(nameof(Hostile))]
    public void A_megabyte_of_hostile_text_is_cut_to_size(string piece)
    {
        var text = string.Concat(Enumerable.Repeat(piece, 1_000_000 / piece.Length));
        Assert.InRange(Default.Text("error", text).Length, 1, 320);
    }

    [Fact]
    public void Spliced_inputs_of_every_kind_are_left_alone_the_second_time()
    {
        var random = new Random(4);
        var secret = MadeUp.Fill("{18a}");
        string[] inputs =
            [.. new[] { "commands.txt", "texts.txt", "evidence.txt" }.SelectMany(KindTests.Lines).Select(Filled), .. Pieces];
        for (var i = 0; i < 10_000; i++)
        {
            var text = string.Concat(random.GetItems(inputs, random.Next(1, 5)).Select(Part));
            var json = random.Next(4) == 0 ? $"[{string.Join(',', text.Split(' ').Select(Quote))}]" : Nest(Quote(text), random);
            var once = Default.Json(json);
            var twice = Default.Json(once);
            Assert.True(once == twice, $"{json}\n{once}\n{twice}");
        }

        string Filled(string line) => KindTests.Filled(line, secret);

        string Part(string input) => random.Next(3) switch
        {
            0 => input[..random.Next(input.Length + 1)],
            1 => input[random.Next(input.Length + 1)..],
            _ => input + " ",
        };
    }

    [Fact]
    public void The_deepest_value_is_redacted()
    {
        var (open, close) = (string.Concat(Enumerable.Repeat("""{"value":[""", 63)), string.Concat(Enumerable.Repeat("]}", 63)));
        var expected = $$"""{{open}}[{"password":"{{Hidden}}"}]{{close}}""";
        var json = expected.Replace(Hidden, "a");
        Assert.Equal(expected, Default.Json(json));
        Assert.Equal(Default.Hash(expected), Default.Hash(json));
    }

    private static string Join(Random random, string[] pieces, string separator) =>
        string.Join(separator, random.GetItems(pieces, random.Next(30)));

    private static string Nest(string text, Random random)
    {
        var json = random.Next(4) == 0 ? $"{{{text}:1,{text}:2}}" : text;
        for (var depth = random.Next(4); depth > 0; depth--)
        {
            json = random.Next(3) switch { 0 => $"[1,{json}]", 1 => $$"""{"a":{{json}}}""", _ => Quote(json) };
        }

        return json;
    }
}
