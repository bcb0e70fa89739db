using Sealbook.Settings;

namespace Sealbook.Tests.Guard;

public sealed class GuardSettingsTests
{
    [Theory]
    [InlineData("[guard]\nconfirm_timeout = 120", "line 2: guard.confirm_timeout must be a length of time")]
    [InlineData("[guard]\n\nconfirm_timeout = '2d'", "line 3: guard.confirm_timeout must be from 1ms to 24h")]
    [InlineData("[guard]\ndaily_limit_usd = -1", "line 2: guard.daily_limit_usd must be")]
    [InlineData("[[tools]]\nmach = 'x'", "line 2: unknown key \"tools.mach\"; did you mean \"match\"?")]
    [InlineData("[[tools]]\nmatch = 'a'\n[[tools]]\ntier = 1", "line 3: tools.match is required")]
    [InlineData("[[tools]]\nmatch = 'a'\ntier = 4", "line 3: tools.tier must be none, 1, 2 or 3")]
    [InlineData("[[tools]]\nmatch = 'a'\namount_usd = 'amount'", "line 3: tools.amount_usd must be a path")]
    [InlineData("[[tools]]\nmatch = 'a'\nescalate_to = 1", "line 3: tools.escalate_to needs escalate_above_usd")]
    [InlineData("[[rules]]\nname = 'sign-erors'\ncount = 2", "did you mean \"sign-errors\"?")]
    [InlineData("[[rules]]\nname = 'a'\nwhen = { tol = 'x' }", "line 3: rules.when cannot be used: \"tol\" is not a member")]
    [InlineData("[[rules]]\nname = 'a'\nwhen = { tool = 'x' }\nper = 'usr'", "line 4: rules.per cannot be used")]
    [InlineData("[[rules]]\nname = 'daily-limit'\ncount = 2", "takes only action and enabled")]
    [InlineData("rules = [{ name = 'max-uses' }, { name = 'max-uses' }]", "is used by two rules")]
    [InlineData("[[notify]]\nevents = ['*']", "notify.webhook or command is required")]
    [InlineData("[[notify]]\ncommand = 'echo hi'", "line 2: notify.command must be a list of strings")]
    [InlineData("[[notify]]\nwebhook = 'file:///etc/passwd'", "line 2: notify.webhook must be an https:// or http:// URL")]
    [InlineData("[[notify]]\nwebhook = 'http://127.0.0.1/'\nformat = 'telegram'", "notify.chat_id is required")]
    [InlineData("[[notify]]\nwebhook = 'http://127.0.0.1/'\nsecret = 'whsec_!'", "line 3: notify.secret must be")]
    [InlineData("[[notify]]\ncommand = ['a']\nevents = ['key.revokd']", "did you mean \"key.revoked\"?")]
    [InlineData("[[rules]]\nname = 'a'\nwhen = { type = 'key.used' }", "rules count what callers do")]
    public void A_bad_setting_is_named_with_its_line(string toml, string message)
    {
        var error = Assert.Throws<AuditException>(() => AuditSettings.Parse(toml));

        Assert.Equal(ErrorCodes.SettingsInvalid, error.Code);
        Assert.Contains(message, error.Message);
    }

    [Fact]
    public void Settings_from_code_are_checked_too()
    {
        using var home = new TestLog { Settings = new() { Tools = [new("pay") { AmountUsd = "amount" }] } };

        Assert.Contains("tools.amount_usd", Assert.Throws<AuditException>(home.Open).Message);
    }

    [Theory]
    [InlineData("500ms", 500L)]
    [InlineData("1.5s", 1500L)]
    [InlineData("1H 30m", 5_400_000L)]
    [InlineData("365d", 31_536_000_000L)]
    [InlineData("366d", null)]
    [InlineData("0s", null)]
    [InlineData("-1s", null)]
    [InlineData("5", null)]
    [InlineData("5 weeks", null)]
    [InlineData("999999999999999d", null)]
    public void A_length_of_time_has_units(string text, long? milliseconds) =>
        Assert.Equal(milliseconds, (long?)Duration.Parse(text)?.TotalMilliseconds);

    [Fact]
    public void Every_guard_setting_changes_the_recorded_hash_and_no_secret_is_shown()
    {
        const string Tool = "[[tools]]\nmatch = 'a'\n", Rule = "[[rules]]\nname = 'sign-errors'\n";
        const string Hook = "[[notify]]\nwebhook = 'http://127.0.0.1/private'\n";
        string[] variants =
        [
            "", "guard.daily_limit_usd = 1", "guard.key_ttl = '1h'", "guard.confirm_timeout = '1h'", "guard.stop_grace = '1h'",
            "guard.approver_offline_after = '1h'", "guard.allowed_contracts = ['a']",
            Tool, Tool + "server = 'b'", Tool + "tier = 1", Tool + "level = 'read'", Tool + "risk = 'low'", Tool + "deny = true",
            Tool + "amount_usd = 'params.a'", Tool + "contract = 'params.a'", Tool + "capture = 'none'",
            Tool + "escalate_above_usd = 1", Tool + "escalate_above_usd = 1\nescalate_to = 1",
            Rule, Rule + "enabled = false", Rule + "count = 2", Rule + "within = '1h'", Rule + "per = 'user'",
            Rule + "action = 'notify'", Rule + "when = { tool = 'a' }",
            Hook, Hook.Replace("private", "private2"), Hook + "secret = 'private'", Hook + "chat_id = 'private'",
            Hook + "format = 'slack'", Hook + "events = ['key.*']", Hook + "timeout = '1s'",
            "notify = [{ command = ['a'] }]", "notify = [{ command = ['a', 'private'] }]",
        ];
        var parsed = Array.ConvertAll(variants, AuditSettings.Parse);

        Assert.Distinct(parsed.Select(settings => settings.WithPrivateValues().ToString()));
        Assert.All(parsed, each => Assert.DoesNotContain("private", $"{each.ToPayload()}{string.Concat(each.Notify)}"));
    }
}
