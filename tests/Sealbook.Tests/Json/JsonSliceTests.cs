using System.Text;
using System.Text.Json;
using Sealbook.Json;

namespace Sealbook.Tests.Json;

public sealed class JsonSliceTests
{
    private static readonly string[] Scalars =
        ["0", "-1.5e3", "true", "false", "null", "\"\"", "\"a,:]}\\\"\"", "\"\\udc88é\"", $"\"{new string('x', 1100)}\""];

    [Fact]
    public void It_finds_the_same_values_as_the_frameworks_parser()
    {
        var random = new Random(13);
        for (var i = 0; i < 300; i++)
        {
            var json = Encoding.UTF8.GetBytes(Value(random, depth: 0));

            AssertSame(JsonElement.Parse(json), JsonSlice.Parse(json));
        }
    }

    [Theory]
    [InlineData("")]
    [InlineData(" ")]
    [InlineData("{\"a\":1")]
    [InlineData("{}{}")]
    [InlineData("[NaN]")]
    public void Malformed_JSON_is_refused(string json) =>
        Assert.ThrowsAny<JsonException>(() => JsonSlice.Parse(Encoding.UTF8.GetBytes(json)));

    [Fact]
    public void A_member_is_found_by_its_decoded_name_and_what_is_absent_has_no_members()
    {
        var json = JsonSlice.Parse("""{"none":null,"\u0061":{"n":-7,"é":"text"}}"""u8.ToArray());

        Assert.Equal((-7, "text"), (json.Get("a").IntegerAt("n"), json.Get("a").TextAt("é")));
        Assert.Null(json.Find("none"));
        Assert.Null(json.Get("b").Get("c").IntegerAt("d"));
    }

    private static string Value(Random random, int depth)
    {
        var space = random.GetItems(["", " ", "\r\n\t"], 1)[0];
        var children = Enumerable.Range(0, random.Next(4));
        return space + random.Next(depth < 11 ? 0 : 3, 4) switch
        {
            0 => $"[{string.Join(',', children.Select(_ => Value(random, depth + 1)))}{space}]",
            1 or 2 => $"{{{string.Join(',', children.Select(n => $"{space}\"k{n}\"{space}:{Value(random, depth + 1)}"))}}}",
            _ => Scalars[random.Next(Scalars.Length)],
        } + space;
    }

    private static void AssertSame(JsonElement expected, JsonSlice actual)
    {
        Assert.Equal((expected.ValueKind, expected.Scalar()), (actual.ValueKind, actual.Scalar()));
        Assert.Equal(expected.Members().Select(member => member.Key()), actual.Members().Select(member => member.Key()));
        var children = expected.ValueKind == JsonValueKind.Array
            ? [.. expected.EnumerateArray()]
            : expected.Members().Select(member => member.Value).ToList();
        var found = actual.Elements().Concat(actual.Members().Select(member => member.Value)).ToList();
        Assert.Equal(children.Count, found.Count);
        foreach (var (child, slice) in children.Zip(found))
        {
            AssertSame(child, slice);
        }
    }
}
