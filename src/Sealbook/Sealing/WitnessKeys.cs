using Sealbook.Sealing;

namespace Sealbook.Sealing;

/// <summary>Checks the keys that people paste into settings, flags and policies.</summary>
internal static class WitnessKeys
{
    /// <summary>What is wrong with a key, as the rest of a sentence about it. It never quotes the key.</summary>
    public static string? ProblemWith(string vkey, byte type)
    {
        try
        {
            return VerifierKey.Parse(vkey).Type == type ? null
                : type == VerifierKey.CosignerType ? "is a log's key; a witness's is what `sealbook witness key` prints"
                : "is a witness's key; a log's is what `sealbook signer show` prints";
        }
        catch (FormatException)
        {
            var command = type == VerifierKey.CosignerType ? "witness key" : "signer show";
            return $"is not a public key of the form NAME+ID+BASE64, as `sealbook {command}` prints it";
        }
    }

    /// <summary>A cosignature does not cover its signer's name, so one key under two names is still one witness.</summary>
    public static bool AreSame(string vkey, string other) => vkey.Split('+', 3)[^1] == other.Split('+', 3)[^1];
}
