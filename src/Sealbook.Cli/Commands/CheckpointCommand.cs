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
                var checkpoint = prover.Tree.Checkpoint;
                if (asJson)
                {
                    Output.Object(json =>
                        json.Add("origin", checkpoint.Origin)
                            .Add("size", checkpoint.Size)
                            .Add("root", checkpoint.Root.ToString())
                            .Add("vkey", prover.Vkey)
                            .Add("checkpoint", prover.Checkpoint));
                }
                else
                {
                    Output.Write(prover.Checkpoint);
                }

                return ExitCode.Done;
            });
}
