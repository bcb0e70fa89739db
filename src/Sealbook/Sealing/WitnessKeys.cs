namespace Sealbook.Sealing;

/// <summary>Checks the keys that people paste into settings, flags and policies.</summary>
internal static class WitnessKeys
{
    /// <summary>What is wrong with a key, as the rest of a sentence about it. It never quotes the key.</summary>
    public static string? ProblemWith(string vkey, byte type)
    {
        var isWitness = type == VerifierKey.CosignerType;
        if (IsOfOtherAlgorithm(vkey))
        {
            return "is of a signature algorithm other than Ed25519, which this version cannot check";
        }

        try
        {
            if (VerifierKey.Parse(vkey).Type == type)
            {
                return null;
            }

            return isWitness
                ? "is a log's key; a witness's is what `sealbook witness key` prints"
                : "is a witness's key; a log's is what `sealbook signer show` prints";
        }
        catch (FormatException)
        {
            var command = isWitness ? "witness key" : "signer show";
            return $"is not a public key of the form NAME+ID+BASE64, as `sealbook {command}` prints it";
        }
    }

    /// <summary>Whether it has the form of a key, of another signature type. How its id is made depends on that type.</summary>
    public static bool IsOfOtherAlgorithm(string vkey) =>
        vkey.Split('+', 3) is [var name, { Length: 8 } id, var encoded]
        && SignedNote.IsValidName(name) && id.All(char.IsAsciiHexDigitLower)
        && StrictBase64.Decode(encoded) is [not (VerifierKey.Ed25519Type or VerifierKey.CosignerType), _, ..];

    /// <summary>A cosignature does not cover its signer's name, so one key under two names is still one witness.</summary>
    public static bool AreSame(string vkey, string other) => vkey.Split('+', 3)[^1] == other.Split('+', 3)[^1];
}
