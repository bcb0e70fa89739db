using System.Security.Cryptography;
using System.Text;
using System.Text.Json;
using static Sealbook.Tests.Redaction.Redacting;

namespace Sealbook.Tests.Redaction;

public class CutTests
{
    [Fact]
    public void A_cut_string_carries_its_length_and_keyed_hash()
    {
        var text = new string('é', 4999) + "😀";
        var key = Enumerable.Repeat((byte)1, 32).ToArray();
        var hash = Convert.ToHexStringLower(HMACSHA256.HashData(key, Encoding.UTF8.GetBytes(text)));
        Assert.Equal($"{text[..200]}…[cut: 5000 characters, hmac {hash}]", Default.Text("error", text));
        Assert.Equal($"{text[..4096]}…[cut: 5000 characters, hmac {hash}]", Default.Text("file_path", text));
        Assert.Equal(hash, Default.Redactor.HashText(text));
    }

    [Fact]
    public void The_hash_is_of_the_redacted_text_under_any_name()
    {
        var text = MadeUp.Fill("0x{64h} ") + new string('z', 300);
        Assert.EndsWith($"{Default.Redactor.HashText($"{Hidden} {new string('z', 300)}")}]", Default.Text("txHash", text));
    }

    [Theory]
    [InlineData("😀", "😀")]
    [InlineData("👨‍👩‍👧", "")]
    [InlineData("e\u0301", "")]
    public void A_character_on_the_cut_is_kept_or_dropped_whole(string character, string kept) =>
        Assert.StartsWith($"{new string('z', 199)}{kept}…[cut", Default.Text("error", $"{new string('z', 199)}{character} more"));

    [Fact]
    public void A_text_of_exactly_the_limit_is_not_cut()
    {
        var text = string.Concat(Enumerable.Repeat("😀", 200));
        Assert.Equal(text, Default.Text("error", text));
    }

    [Theory]
    [InlineData("ghp_Q{35a}")]
    [InlineData("password=Q{20a}")]
    [InlineData("token=USDC")]
    [InlineData("0x{128h}")]
    public void No_cut_leaks_or_changes_when_read_again(string template) => Assert.All(Enumerable.Range(100, 101), at =>
    {
        var once = Default.Text("error", $"{new string('z', at)} {MadeUp.Fill(template)} {new string('z', 200)}");
        Assert.DoesNotContain("Q", once);
        Assert.Equal(once, Default.Text("error", once));
    });

    [Fact]
    public void A_forged_marker_does_not_lift_the_limit()
    {
        var forged = new string('z', 9000) + Default.Text("error", new string('z', 300));
        Assert.Contains($"[cut: {forged.Length} characters", Default.Text("error", forged));
    }

    [Fact]
    public void A_huge_member_is_shortened_and_its_siblings_survive()
    {
        var rows = string.Join(',', Enumerable.Repeat("""{"n":[1,2]}""", 100_000));
        var json = $$$"""{"rows":[{{{rows}}}],"path":"/a","o":{"b":[1]}}""";
        var result = Default.Json(json);
        Assert.InRange(result.Length, 200_000, 256 * 1024);
        Assert.EndsWith($$$""" more left out, {{{json.Length}}} bytes in all"],"path":"/a","o":{"b":[1]}}""", result);
        Assert.Equal(result, Default.Json(result));
    }

    [Fact]
    public void An_object_with_too_many_members_says_how_many_are_missing()
    {
        var result = Default.Json($"{{{string.Join(',', Enumerable.Repeat("\"k\":0", 100_000))}}}");
        var members = JsonElement.Parse(result).EnumerateObject().ToList();
        Assert.Equal("[shortened]", members[^1].Name);
        Assert.StartsWith($"{100_001 - members.Count} more left out", members[^1].Value.GetString());
        Assert.Distinct(members.Select(member => member.Name));
        Assert.Equal(result, Default.Json(result));
    }

    [Fact]
    public void Long_keys_and_numbers_are_cut()
    {
        var key = new string('z', 300);
        var result = Default.Json($$"""{"{{key}}":{{new string('7', 9000)}},"{{key}}":1}""");
        Assert.Contains("7…[cut: 9000 characters", result);
        Assert.EndsWith("] (2)\":1}", result);
        Assert.Equal(result, Default.Json(result));
    }
}
