using System.CommandLine;
using Sealbook.Cli.Terminal;

namespace Sealbook.Cli.Commands;

internal static class CheckpointCommand
{
    public static Command Create() =>
        new Command("checkpoint", "Print the latest signed checkpoint, to keep somewhere else")
        {
            WitnessOptions.Witnessed,
        }.Reports(
            (parsed, asJson) =>
            {
                using var prover = parsed.OpenProver();
                if (asJson)
                {
                    Output.Object(prover.WriteCheckpoint);
                }
                else
                {
                    Output.Write(prover.Checkpoint);
                }

                return ExitCode.Done;
            });
}
