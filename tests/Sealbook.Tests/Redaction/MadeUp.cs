using System.Text.RegularExpressions;

namespace Sealbook.Tests.Redaction;

/// <summary>Secrets made at run time, so that the repository holds nothing that looks like one.</summary>
internal static partial class MadeUp
{
    private const string Plain = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789";

    /// <summary>In braces, a length and an alphabet: alphanumeric, url-safe, base64, hex or capitals.</summary>
    public static readonly string[] Shapes =
    [
        "AKIA{16c}", "ASIA{15c}2", "ABSK{110b}", "bedrock-api-key-{90b}", "sk-ant-api03-{95u}", "sk-ant-admin01-{95u}",
        "sk-proj-{120u}", "sk-svcacct-{120u}", "sk-admin-{120u}", "sk-{48a}", "AIza{35u}", "AQ.Ab8RN6{44u}", "sk-or-v1-{64h}",
        "gsk_{52a}", "xai-{80a}", "pplx-{48a}", "hf_{34a}", "ghp_{36a}", "gho_{36a}", "ghu_{36a}", "ghr_{36a}", "ghs_{36a}",
        "ghs_123456_eyJ{60u}.{300u}.{150u}a", "github_pat_{22a}_{59a}", "glpat-{20u}", "xoxb-{40a}", "xoxp-{40a}", "xoxe-{40a}",
        "xapp-1-{40a}", "sk_live_{24a}", "rk_test_{24a}", "sk_prod_{24a}", "abc8Q~{34u}", "npm_{36a}",
        "pypi-AgEIcHlwaS5vcmc{60u}", "dckr_pat_{27u}", "dckr_oat_{32u}", "SG.{22u}.{43u}", "SK{32h}", "hvs.{95u}", "hvb.{140u}",
        "dapi{32h}", "dop_v1_{64h}", "doo_v1_{64h}", "dor_v1_{64h}", "sbp_{40h}", "sb_secret_{31u}", "vcp_{56a}", "vck_{56a}",
        "shpat_{32h}", "lin_api_{40a}", "ntn_{46a}", "ops_eyJ{260b}", "AGE-SECRET-KEY-1{58c}", "123456789:A{34u}",
        "eyJ{30u}.eyJ{60u}.{43u}", "0x{64h}", "whsec_{32a}", "ya29.{60u}a",
    ];

    private static readonly string[] English =
        "orbit velvet canyon ladder pigeon marble tunnel oyster fabric walnut sketch dolphin".Split(' ');

    public static string Fill(string template, Random? random = null)
    {
        random ??= new Random(7);
        return Placeholder().Replace(template, match => random.GetString(
            match.Groups[2].Value switch
            {
                "a" => Plain,
                "u" => Plain + "-_",
                "b" => Plain + "+/",
                "h" => "0123456789abcdef",
                _ => "ABCDEFGHIJKLMNOPQRSTUVWXYZ234567",
            },
            int.Parse(match.Groups[1].Value)));
    }

    public static string[] Phrase(int count = 12) => [.. Enumerable.Range(0, count).Select(i => English[i * 5 % 12])];

    public static string[] PemLines(string kind = "RSA PRIVATE KEY") =>
        Fill($"-----BEGIN {kind}-----\n{string.Concat(Enumerable.Repeat("{64b}\n", 20))}{{10a}}==\n-----END {kind}-----")
            .Split('\n');

    [GeneratedRegex(@"\{(\d+)([aubhc])\}")]
    private static partial Regex Placeholder();
}
