using static Sealbook.Tests.Redaction.Redacting;

namespace Sealbook.Tests.Redaction;

public class TextTests
{
    public static TheoryData<string> Shapes => [.. MadeUp.Shapes];

    [Theory]
    [MemberData(nameof(Shapes))]
    public void A_known_token_is_hidden_wherever_it_stands(string shape)
    {
        var token = MadeUp.Fill(shape);
        foreach (var place in new[] { "@", "use @ now.", "it was @.", "glued@ x", @"line\n@\nmore", "('@')", "x=@&y=1" })
        {
            Assert.Equal(place.Replace("@", Hidden), Default.Filter.Redact(place.Replace("@", token)));
        }
    }

    // What stands between « and » must be hidden, and nothing else.
    [Theory]
    [InlineData("curl -H 'Authorization: Bearer «made-up-value»' https://example.com")]
    [InlineData("curl -H \"X-Api-Key: «a b»\" -sSu bob:«pw» https://example.com")]
    [InlineData("curl --user 'bob:«p w»' x; curl -ubob:«pw» x; curl --user=bob:«pw»")]
    [InlineData("curl -H 'Cookie: «a=1; b=2»' x")]
    [InlineData("Cookie: «a=1; b=2»; rm -rf /")]
    [InlineData("Authorization: «Digest username=\"a\", response=\"b\"»\nHost: x")]
    [InlineData("401 for Bearer «made-up-value» at the gateway")]
    [InlineData("TOKEN=«x»; rm -rf /")]
    [InlineData("TOKEN=«x» rm -rf /")]
    [InlineData("echo \"Authorization: «x»\" && rm y")]
    [InlineData("password: «x» && rm y")]
    [InlineData("TOKEN=\"«a»$(rm -rf /)\"")]
    [InlineData("TOKEN=«a»`rm -rf /`")]
    [InlineData("echo \"password='«x»\"; rm -rf /; echo \"'\"")]
    [InlineData("export X_TOKEN=«abc» OPENAI_KEY='«a b»' PGPASSWORD=«1234» && psql")]
    [InlineData("DB_PASSWORD=«a)b,c'd»\nDB_HOST=db")]
    [InlineData("db:\n  password: «correct horse battery»\n  host: x")]
    [InlineData("secret: |\n  «one\n  two»\nhost: x")]
    [InlineData("- name: DB_PASSWORD\n  value: «abc»\n- name: HOST\n  value: db")]
    [InlineData("client_secret: «/{30b}»\nPASSWORD=«{a}b» password: `«hunter2»`")]
    [InlineData("api_key = \"«abc»\" # note")]
    [InlineData("Incorrect API key: «abc123» was sent")]
    [InlineData("the password is «hunter22» now")]
    [InlineData("ALTER USER bob PASSWORD '«a b»';")]
    [InlineData("<user>a</user><password>«a b»</password>")]
    [InlineData("env['API_KEY'] = '«abc»'; setHeader(\"Authorization\", \"«abc»\")")]
    [InlineData("https://example.com/?a=1&access_token=«abc»&sig=«a%2Bb»&b=2")]
    [InlineData("postgres://bob:«p@ss»@db:5432/app redis://:«pw»@cache amqp://a:«b/c»@mq/x")]
    [InlineData("https://hooks.slack.com/services/«T0/B0/{24a}» failed")]
    [InlineData("Server=db;User Id=sa;Password=«a!b»;Pwd=«c»;AccountKey=«{86b}==»;Port=1")]
    [InlineData("tool --password «pw» --api-key=«k» --token \"«a b»\" --verbose")]
    [InlineData("mysql -u root -p«pw» app && mkdir -p out")]
    [InlineData("sh -c \"mysql -p'«a b»' app\"")]
    [InlineData("sshpass -p «pw» ssh -p 22 host")]
    [InlineData("docker login -u bob -p «pw» && redis-cli -a «pw» ping")]
    [InlineData("aws configure set aws_secret_access_key «{40b}»")]
    [InlineData("«AKIA{16c}»,«{40b}»")]
    [InlineData("""{"password":"«a\"b»","user":"bob"}""")]
    [InlineData("""{"body":"{\"password\":\"«a\\\"b»\",\"user\":\"bob\"}"}""")]
    [InlineData("""{"name":"Authorization","value":"«abc»"}""")]
    [InlineData("""curl -d '{"secret": "«it is»"}' x""")]
    [InlineData("""["--password","«pw»","next"]""")]
    [InlineData("""{"password":"«cut off her»""")]
    [InlineData("private key «{64h}», tx 0x{64h}, then «0x{64h}»")]
    public void A_secret_is_hidden_and_the_rest_stays_readable(string template)
    {
        var parts = MadeUp.Fill(template).Split('«', '»');
        var expected = string.Concat(parts.Select((part, i) => i % 2 == 1 ? Hidden : part));
        Assert.Equal(expected, Default.Filter.Redact(string.Concat(parts)));
        Assert.Same(expected, Default.Filter.Redact(expected));
    }

    [Theory]
    [InlineData("git checkout -p && mkdir -p a/b && docker run -u 1000:1000 -p 80:80 mysql")]
    [InlineData("mysql -u root -p app")]
    [InlineData("docker login --password-stdin example.com; psql --no-password app")]
    [InlineData("task-{40h} task-admin-dashboard-redesign-for-2026 risk-ant-colony-simulation disk_test_results_final")]
    [InlineData("commit {40h} sha256:{64h} 123e4567-e89b-12d3-a456-426614174000 0x{40h}")]
    [InlineData("transaction 0x{64h} in block 0x{64h}; hashes: 0x{64h}, 0x{64h}")]
    [InlineData("ssh-ed25519 AAAAC3NzaC1lZDI1NTE5{48b} bob, public key {64h}")]
    [InlineData("swap token=USDC tokenIn=0x{40h} max_tokens=512 seed=42 author=ci passwordless=yes secret_name=db")]
    [InlineData("grep \"password=\" app.conf && rm \"y\"")]
    [InlineData("echo password=\\\"; rm -rf /; echo \\\"")]
    [InlineData("grep -r '-----BEGIN PRIVATE KEY-----' . ; rm -rf /home/bob/projects/app")]
    [InlineData("TOKEN=$(cat token.txt) API_KEY=$OTHER_KEY PASSWORD=\"${pw}\" PWD=/home/bob run")]
    [InlineData("curl -H \"Authorization: Bearer $TOKEN\" -u \"$USER:$PASS\" x")]
    [InlineData("cat: /etc/passwd: Permission denied; src/auth.ts:12: error; invalid token: expired")]
    [InlineData("git commit -m \"auth: fix the login page\"")]
    [InlineData("auth:login secrets:list arn:aws:secretsmanager:eu:1:secret:prod auth::login --- PASS: TestLogin")]
    [InlineData("if (password == other) return tokens.map(token => token.text)")]
    [InlineData("http://localhost:8080/a@b ssh://git@example.com/x https://example.com:443?to=a@b.c")]
    [InlineData("The bearer should change the password before they leave, because that token will expire very soon.")]
    [InlineData("Please update every module, then check that all the tests still pass under heavy load for one hour.")]
    [InlineData("我们的国家在这个时期有了很大的发展和进步")]
    public void Evidence_stays(string template)
    {
        var text = MadeUp.Fill(template);
        Assert.Equal(text, Default.Filter.Redact(text));
        Assert.Same(text, Default.Filter.Redact(text));
    }

    [Fact]
    public void Json_inside_a_string_still_parses() => Assert.Equal(
        """{"password":"[REDACTED]","credentials":"[REDACTED]","a":1}""",
        Default.Filter.Redact("""{"password":1234,"credentials":{"a":["}"]},"a":1}"""));

    [Theory]
    [InlineData("\n")]
    [InlineData("\r\n    ")]
    [InlineData(@"\n")]
    [InlineData(@"\\n")]
    [InlineData(" ")]
    public void A_private_key_is_hidden_whole_or_cut(string lineBreak)
    {
        var key = string.Join(lineBreak, MadeUp.PemLines());
        Assert.Equal($"a {Hidden} b", Default.Text("error", $"a {key} b"));
        Assert.Equal($"a {Hidden}", Default.Text("error", $"a {key[..320]}"));
    }

    [Fact]
    public void A_private_key_with_other_text_between_its_lines_leaves_no_line()
    {
        var lines = MadeUp.PemLines("OPENSSH PRIVATE KEY");
        string[] results =
        [
            Default.Filter.Redact(string.Join("\n", lines.Select((line, i) => $"{i}: \"{line}\" +"))),
            Default.Json($"[{string.Join(',', lines.Select(Quote))}]"),
        ];
        Assert.All(results, result => Assert.All(lines[1..^1], line => Assert.DoesNotContain(line[..10], result)));
    }

    [Fact]
    public void A_public_key_block_stays()
    {
        var key = string.Join('\n', MadeUp.PemLines("PUBLIC KEY"));
        Assert.Same(key, Default.Filter.Redact(key));
    }

    [Theory]
    [InlineData("tool|--password|«a b»|--token=«c d»|next")]
    [InlineData("/usr/bin/curl|-u|bob:«p w»|-H|Authorization: Basic «abc»|https://example.com")]
    [InlineData("mysql|-p«a;b»|app")]
    [InlineData("env|API_KEY=«a b»|DB_PASSWORD=«c;d»|run")]
    [InlineData("sh|-c|TOKEN=«x»; rm -rf /")]
    [InlineData("sh|-c|TOKEN=«x»;reboot")]
    [InlineData("swap|--token|USDC|--max-tokens|512|--tx-hash|0x{64h}|«0x{64h}»")]
    [InlineData("docker|run|-u|1000:1000|-p|80:80|app")]
    [InlineData("passwd|bob")]
    public void Arguments_are_hidden_by_position(string template)
    {
        var parts = MadeUp.Fill(template).Split('«', '»');
        var argv = string.Concat(parts).Split('|');
        var expected = string.Concat(parts.Select((part, i) => i % 2 == 1 ? Hidden : part)).Split('|');
        Assert.Equal(expected, Default.Filter.RedactArguments(argv));
        Assert.Equal(expected, Default.Filter.RedactArguments(expected));
        Assert.Equal(AsJson(expected), Default.Json(AsJson(argv)));

        static string AsJson(string[] items) => $$"""{"argv":[{{string.Join(',', items.Select(Quote))}}]}""";
    }
}
