using System.CommandLine;

namespace Sealbook.Cli.Commands;

internal static class CheckpointCommand
{
    public static Command Create() =>
        new Command("checkpoint", "Print the latest signed checkpoint, to keep somewhere else")
        {
            WitnessOptions.Witnessed,
        }.Reports((parsed, asJson) =>
            parsed.PrintProof("checkpoint", "checkpoint", asJson, (prover, json) => prover.WriteCheckpoint(json)));
}
