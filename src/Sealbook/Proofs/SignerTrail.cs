using System.Text.Json;
using Sealbook.Json;
using Sealbook.Sealing;
using Sealbook.Verification;

namespace Sealbook.Proofs;

/// <summary>The signer rotations that travel with a proof, so that the log's first public key verifies it.</summary>
internal static class SignerTrail
{
    public static JsonBuffer WriteMembers(JsonBuffer json, KeyHistory keys) =>
        json.Add("vkey", keys.First).AddObjects("rotations", keys.Handovers, (handover, item) => handover.WriteMembers(item));

    public static KeyHistory Read(JsonElement json) =>
        new(json.Text("vkey"), [.. json.GetProperty("rotations").EnumerateArray().Select(Handover.Read)]);

    /// <summary>Starts the report of an offline check: whether the trusted key, or a successor, signed the checkpoint.</summary>
    public static VerificationReport Judge(KeyHistory keys, SignedNote note, Checkpoint checkpoint, string? trusted)
    {
        var problem = ProblemWith(keys, note, checkpoint, trusted);
        return new VerificationReport
        {
            Damage = problem is null ? null : new Damage(DamageKind.WrongSigner, null, problem),
            Origin = checkpoint.Origin,
            TrustedVkey = trusted,
            Vkey = keys.Current,
            Records = checkpoint.Size,
            Signatures = 1 + keys.Handovers.Count,
            Checked =
                problem is null && trusted is not null
                    ? [$"the checkpoint of {Plural.Of(checkpoint.Size, "record")} is signed under {trusted}"]
                    : [],
            Notes = trusted is null
                ? [$"it says that the log's key is {keys.First}; get that key from its owner and pass it with --vkey"]
                : [],
        };
    }

    /// <summary>Runs an offline check. A text that claims to be a proof and cannot be parsed has been changed.</summary>
    public static VerificationReport UnlessMalformed(Func<VerificationReport> check)
    {
        try
        {
            return check();
        }
        catch (Exception error) when (error.IsShapeError())
        {
            var cause = error is FormatException ? error.Message : "its data has the wrong shape";
            return new VerificationReport { Damage = new Damage(DamageKind.Malformed, null, $"the file is malformed: {cause}") };
        }
    }

    private static string? ProblemWith(KeyHistory keys, SignedNote note, Checkpoint checkpoint, string? trusted)
    {
        if (!keys.IsUnbroken() || keys.KeyFor(checkpoint.Size) != keys.Current)
        {
            return "a change of key is not signed by the key before it";
        }

        if (!keys.Signed(note, checkpoint))
        {
            return "the checkpoint's signature is wrong";
        }

        if (trusted is not null && !keys.Contains(trusted))
        {
            return $"it is signed by {keys.Current}, which the trusted key {trusted} does not lead to; "
                + "if the signer was rotated after this file was made, give an earlier key";
        }

        return null;
    }
}
