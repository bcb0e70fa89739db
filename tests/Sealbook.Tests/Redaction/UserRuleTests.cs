using Sealbook.Redaction;
using Sealbook.Settings;

namespace Sealbook.Tests.Redaction;

public class UserRuleTests
{
    [Fact]
    public void Added_names_match_whole_words_in_any_spelling() => Assert.Equal(
        """{"userPinCode":"[REDACTED]","spin_code":1,"c":"PIN_CODE=[REDACTED] run","пароль":"[REDACTED]"}""",
        new Redacting(new() { Names = ["pin code", "Пароль"] })
            .Json("""{"userPinCode":1,"spin_code":1,"c":"PIN_CODE=1 run","пароль":"a"}"""));

    [Fact]
    public void An_allowed_name_keeps_its_value_unless_the_shape_is_secret() => Assert.Equal(
        """{"prompt":"use [REDACTED]","system_prompt":"[REDACTED]"}""",
        new Redacting(new() { AllowNames = ["Prompt"] }).Json(MadeUp.Fill("""{"prompt":"use ghp_{36a}","system_prompt":"a"}""")));

    [Fact]
    public void An_allowed_pattern_must_match_the_whole_value() => Assert.Equal(
        """{"password":"demo","secret":"[REDACTED]","c":"TOKEN=demo"}""",
        new Redacting(new() { AllowPatterns = ["demo"] }).Json("""{"password":"demo","secret":"demo2","c":"TOKEN=demo"}"""));

    [Fact]
    public void Added_patterns_leave_markers_alone()
    {
        var redacting = new Redacting(new() { Patterns = ["[A-Z]{4}", "[0-9a-f]{64}"], MaxStringLength = 20 });
        var once = redacting.Text("error", "a WXYZ " + new string('z', 30));
        Assert.Matches(@"^a \[REDACTED] z{7}…\[cut: 43 characters, hmac [0-9a-f]{64}]$", once);
        Assert.Equal(once, redacting.Text("error", once));
    }

    [Theory]
    [InlineData("(", "not a regular expression")]
    [InlineData("a)(b", "not a regular expression")]
    [InlineData(@"(a)\1", "linear time")]
    [InlineData("(?=a)b", "linear time")]
    [InlineData("a*", "empty text")]
    public void A_bad_pattern_is_refused_with_its_reason(string pattern, string reason)
    {
        Assert.Contains(reason, UserPattern.Check(pattern));
        var error = Assert.Throws<ArgumentException>(() => new SecretFilter(new() { Patterns = [pattern] }));
        Assert.Contains(pattern, error.Message);
        Assert.Contains(reason, error.Message);
    }
}
