using System.Text;
using Sealbook.Settings;

namespace Sealbook.Tests.Settings;

public sealed class SettingsFileTests : IDisposable
{
    private readonly TestLog _home = new();

    public void Dispose() => _home.Dispose();

    [Theory]
    [InlineData("[rotation]\n\nmax_size = 5", "line 3: unknown key \"rotation.max_size\"; did you mean \"max_size_mb\"?")]
    [InlineData("[retension]\nenabled = true", "line 1: unknown key \"retension\"; did you mean \"retention\"?")]
    [InlineData("keep_days = 5", "line 1: unknown key \"keep_days\"; it belongs under [retention]")]
    [InlineData("[record]\ncapture = \"all\"", "line 2: record.capture must be redacted, hash or none")]
    [InlineData("[record]\nskip = \"file.*\"", "line 2: record.skip must be a list of strings")]
    [InlineData("[rotation]\ncompress = \"yes\"", "line 2: rotation.compress must be true or false")]
    [InlineData("\n[rotation]\nmax_size_mb = 0", "line 3: rotation.max_size_mb must be from")]
    [InlineData("[retention]\nkeep_days = -1", "line 2: retention.keep_days must be from 0")]
    [InlineData("[retention]\nsummarize_after_days = 365", "line 2: retention.summarize_after_days must be from 0 to keep_days")]
    [InlineData("[retention]\nkeep_forever = [\n{ teir = 1 }]", "line 3: retention.keep_forever: \"teir\" is not a member")]
    [InlineData("[retention]\nkeep_forever = [{ result = \"ok\" }]", "line 2: retention.keep_forever: member \"result\" must be")]
    [InlineData("[redaction]\npatterns = [\"(\"]", "line 2: redaction.patterns has a pattern that cannot be used")]
    [InlineData("[record]\n\ncapture = ", "line 3: not valid TOML")]
    [InlineData("[record]\ncapture = \"hash\"\ncapture = \"none\"", "line 3:")]
    public void A_mistake_names_its_line_and_the_way_out(string toml, string message)
    {
        var error = Assert.Throws<AuditException>(() => AuditSettings.Parse(toml));

        Assert.Equal(ErrorCodes.SettingsInvalid, error.Code);
        Assert.Contains(message, error.Message);
    }

    [Theory]
    [InlineData("utf-8")]
    [InlineData("utf-16")]
    [InlineData("utf-16BE")]
    public void A_file_reads_the_same_however_it_was_saved(string encoding)
    {
        var path = Path.Combine(_home.Home, "s.toml");
        const string Toml = "rotation.every = 'WEEK'\r\n\r\n[signing]\r\nalgorithm = \"hmac-sha256\"\r\nkey_path = \"clé\"\r\n";
        File.WriteAllText(path, Toml, Encoding.GetEncoding(encoding));

        var settings = AuditSettings.Load(path);

        Assert.Equal((RotationPeriod.Week, SigningAlgorithm.HmacSha256), (settings.Rotation.Every, settings.Signing.Algorithm));
        Assert.Equal(Path.Combine(_home.Home, "clé"), settings.Signing.KeyPath);
    }

    [Fact]
    public async Task A_broken_file_blocks_recording()
    {
        _home.WriteSettings("[record]\ncaptur = \"none\"");

        Assert.Equal(ErrorCodes.SettingsInvalid, (await Assert.ThrowsAsync<AuditException>(() => _home.AppendAsync(1))).Code);
        Assert.False(Directory.Exists(_home.Folder));
    }

    [Fact]
    public async Task A_change_is_recorded_once_and_a_comment_is_no_change()
    {
        foreach (var toml in new[] { "", "# note", "[retention]\nkeep_days = 400", "retention.keep_days = 400" })
        {
            _home.WriteSettings(toml);
            await _home.AppendAsync(2);
        }

        var change = Assert.Single(_home.Records, record => record.At("type") == "log.settings");
        Assert.Equal(("5", "400"), (change.At("seq"), change.At("body.params.settings.retention.keep_days")));
    }

    [Fact]
    public void Neither_settings_nor_keys_may_lie_in_the_log_folder()
    {
        Directory.CreateDirectory(_home.Folder);
        var inside = Path.Combine(_home.Folder, "x");
        File.WriteAllText(inside, "");
        Action<AuditLogOptions>[] mistakes =
        [
            options => (options.Settings, options.SettingsFile) = (null, inside),
            options => options.Settings = new() { Signing = new() { KeyPath = inside } },
            options => options.ConfigFolder = inside,
            options => options.StateFolder = inside,
        ];

        Assert.All(
            mistakes,
            mistake =>
            {
                var options = _home.Options();
                mistake(options);
                Assert.Contains(
                    "inside the log folder",
                    Assert.Throws<AuditException>(() => AuditLog.Open(_home.Folder, options)).Message);
            });
    }
}
