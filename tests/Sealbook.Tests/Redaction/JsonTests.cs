using static Sealbook.Tests.Redaction.Redacting;

namespace Sealbook.Tests.Redaction;

public class JsonTests
{
    // The value between « and » must be hidden, and nothing else.
    [Theory]
    [InlineData("""{"request":{"headers":[{"Authorization":«"Bearer made-up-value"»}]}}""")]
    [InlineData("""{"apiKey":«"a"»,"api_key":«"a"»,"X-Api-Key":«"a"»,"APIKey":«"a"»,"apikey":«"a"»,"private key":«"a"»}""")]
    [InlineData("""{"password":«1234»,"credentials":«{"a":[1]}»,"seed":«[1,2]»,"mnemonic":«["a"]»,"auth":«"a"»}""")]
    [InlineData("""{"prompt":«"a"»,"toolArgs":«{}»,"Set-Cookie":«"a"»,"passphrase":«"a"»,"clientSecret":«"a"»}""")]
    [InlineData("""{"token":«"abc123"»,"accessToken":«"USDC"»,"tokens":[«"abc123"»,"DAI"],"seed":«"abc"»}""")]
    [InlineData("""{"token":{"symbol":"USDC","decimals":6,"value":«"abc123"»}}""")]
    [InlineData("""[{"name":"Authorization","value":«"a"»},{"value":«"a"»,"key":"DB_PASSWORD"},{"name":"Host","value":"a"}]""")]
    [InlineData("""{"a":[["Authorization",«"a"»],["Host","a"]],"rawHeaders":["Host","a","Cookie",«"a"»]}""")]
    [InlineData("""{"args":["--password",«1234»],"data":«"0x{64h}"»,"txHash":"0x{64h}","blockHashes":["0x{64h}"]}""")]
    [InlineData("""{"args":["-a",«"pw"»],"command":"redis-cli"}""")]
    [InlineData("""{"token":"USDC","maxTokens":512,"author":"ci"}""")]
    [InlineData("""{"token":"0x{40h}","tokenIn":"So{42a}","tokenAddress":"a","token_id":"a","fromToken":"wstETH"}""")]
    [InlineData("""{"max_tokens":100000,"prompt_tokens":7,"seed":42,"password":null,"secret":true,"cookie":""}""")]
    [InlineData("""{"passwordless":"yes","secret_name":"db","publicKey":"{44b}","sessionKey":"a","sha256":"{64h}"}""")]
    [InlineData("""{"amount":115792089237316195423570985008687907853269984665640564039457584007913129639935,"f":1.50E+3}""")]
    [InlineData("""{"fields":["password","email","name"],"args":["auth","login"],"emoji":"😀"}""")]
    public void Members_are_hidden_by_name_and_evidence_stays(string template)
    {
        var parts = MadeUp.Fill(template).Split('«', '»');
        var expected = string.Concat(parts.Select((part, i) => i % 2 == 1 ? Quote(Hidden) : part));
        Assert.Equal(expected, Default.Json(string.Concat(parts)));
        Assert.Equal(expected, Default.Json(expected));
    }

    [Theory]
    [InlineData(" { \"a\" : [ 1 , \"\\u0041\\ud800\" ] } ", "{\"a\":[1,\"A\ufffd\"]}")]
    [InlineData("""{"pass\u0077ord":"a"}""", """{"password":"[REDACTED]"}""")]
    [InlineData("""{"ghp_{36a}":1,"ghp_{36a}":2}""", """{"[REDACTED]":1,"[REDACTED] (2)":2}""")]
    [InlineData("""{"a":1,"a (2)":2,"a":3}""", """{"a":1,"a (2)":2,"a (3)":3}""")]
    [InlineData("\"ghp_{36a}\"", "\"[REDACTED]\"")]
    [InlineData("null", "null")]
    public void Output_is_compact_with_distinct_keys(string json, string expected) =>
        Assert.Equal(expected, Default.Json(MadeUp.Fill(json)));

    [Theory]
    [InlineData("command")]
    [InlineData("error")]
    [InlineData("reason")]
    public void A_bearer_token_is_hidden_in_a_records_own_text(string member) =>
        Assert.Equal($"sent Bearer {Hidden} twice", Default.Text(member, "sent Bearer made-up-value twice"));

    [Theory]
    [InlineData("txHash", true)]
    [InlineData("tokenHash", true)]
    [InlineData("sessionKey", true)]
    [InlineData("sourceId", true)]
    [InlineData("manifest", true)]
    [InlineData("error", false)]
    [InlineData("tool", false)]
    public void Thirty_two_bytes_of_hex_stay_only_under_ids_and_hashes(string member, bool stays)
    {
        var hex = MadeUp.Fill("0x{64h}");
        Assert.Equal(stays ? hex : Hidden, Default.Text(member, hex));
    }

    [Fact]
    public void Keys_are_listed_redacted_and_bounded()
    {
        Assert.Equal("""["password","[REDACTED]"]""", Default.Keys(MadeUp.Fill("""{"password":{"b":1},"ghp_{36a}":2}""")));
        Assert.Equal("[]", Default.Keys("[1]"));
        var many = $"{{{string.Join(',', Enumerable.Range(0, 150).Select(i => $"\"k{i}\":0"))}}}";
        Assert.EndsWith($"\"k99\",\"[shortened] 50 more left out, {many.Length} bytes in all\"]", Default.Keys(many));
    }

    [Fact]
    public void The_hash_ignores_spelling_order_and_secrets() => Assert.Equal(
        Default.Hash("""{"a":[1,{"x":"A","y":2}],"password":"one"}"""),
        Default.Hash("""{ "password": "two", "a": [1, {"y": 2, "x": "\u0041"}] }"""));

    [Fact]
    public void The_hash_tells_different_values_and_keys_apart()
    {
        var start = new string('z', 5000);
        string[] values =
        [
            "1", "\"1\"", "[1]", "[[1]]", "[1,2]", "[2,1]", "[12]", "{}", "[]", """{"a":1,"b":2}""", """{"a":2,"b":1}""",
            """{"a":{"b":1}}""", Quote(start + "a"), Quote(start + "b"),
        ];
        Assert.Distinct([.. values.Select(Default.Hash), new Redacting(key: 2).Hash("1")]);
    }
}
