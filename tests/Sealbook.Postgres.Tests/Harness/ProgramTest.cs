using Sealbook.Cli.Tests;

namespace Sealbook.Postgres.Tests;

/// <summary>A test with an empty database and a new user's shell.</summary>
public abstract class ProgramTest(Cluster cluster) : DatabaseTest(cluster)
{
    private protected Shell Shell { get; } = new();

    public override void Dispose()
    {
        Shell.Dispose();
        base.Dispose();
        GC.SuppressFinalize(this);
    }

    /// <summary>Runs a command on the database, and expects it to succeed.</summary>
    private protected Finished Stored(params string[] args) => Shell.Run([.. args, "--store", Url]).Exits();
}
