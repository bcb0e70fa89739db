using static Sealbook.Tests.Redaction.Redacting;

namespace Sealbook.Tests.Redaction;

public class SeedPhraseTests
{
    [Theory]
    [InlineData(12, " ")]
    [InlineData(15, ", ")]
    [InlineData(18, "\r\n")]
    [InlineData(21, @"\n")]
    [InlineData(24, "-")]
    public void A_phrase_is_hidden_however_its_words_are_joined(int count, string separator) =>
        Assert.Equal(
            $"it is {Hidden}; rm x", Default.Filter.Redact($"it is {string.Join(separator, MadeUp.Phrase(count))}; rm x"));

    [Fact]
    public void A_numbered_phrase_in_capitals_is_hidden() => Assert.Equal(
        $"1. {Hidden}",
        Default.Filter.Redact(string.Join('\n', MadeUp.Phrase().Select((word, i) => $"{i + 1}. {word.ToUpperInvariant()}"))));

    [Fact]
    public void A_phrase_with_a_typo_in_any_word_is_hidden() => Assert.All(Enumerable.Range(0, 12), typo =>
    {
        var result = Default.Filter.Redact(string.Join(' ', MadeUp.Phrase().Select((word, i) => i == typo ? "zzqx" : word)));
        Assert.Equal(Hidden, result.Replace("zzqx", "").Trim());
    });

    [Theory]
    [InlineData("ábaco abdomen abeja")]
    [InlineData("abaco abdomen abeja")]
    [InlineData("a\u0301baco abdomen abeja")]
    [InlineData("abaisser abandon académie")]
    [InlineData("abaco abbaglio abbinato")]
    [InlineData("abacate abaixo abalar")]
    [InlineData("abdikace abeceda adresa")]
    [InlineData("あいこくしん\u3000あいさつ\u3000あいだ")]
    [InlineData("가격 가끔 가난")]
    [InlineData("的 这 国")]
    [InlineData("的 這 國")]
    public void A_phrase_is_hidden_in_every_language(string words) =>
        Assert.Equal(Hidden, Default.Filter.Redact(string.Join(' ', Enumerable.Repeat(words, 4))));

    [Fact]
    public void A_phrase_inside_json_inside_a_string_is_hidden() => Assert.Equal(
        """{"body":"{\"w\":\"[REDACTED]\",\"n\":1}"}""",
        Default.Json($$"""{"body":{{Quote($$"""{"w":"{{string.Join(' ', MadeUp.Phrase())}}","n":1}""")}}}"""));

    [Theory]
    [InlineData(1)]
    [InlineData(505)]
    public void A_phrase_spread_over_items_is_hidden(int itemsBefore)
    {
        string[] items = [.. Enumerable.Repeat("./x", itemsBefore), .. MadeUp.Phrase(), "--yes"];
        string[] expected = [.. items[..itemsBefore], .. Enumerable.Repeat(Hidden, 12), "--yes"];
        Assert.Equal(expected, Default.Filter.RedactArguments(items));
        Assert.Equal($"[{string.Join(',', expected.Select(Quote))}]", Default.Json($"[{string.Join(',', items.Select(Quote))}]"));
    }

    [Fact]
    public void Ten_list_words_are_not_a_phrase()
    {
        var text = $"the {string.Join(' ', MadeUp.Phrase(10))} and";
        Assert.Same(text, Default.Filter.Redact(text));
    }
}
