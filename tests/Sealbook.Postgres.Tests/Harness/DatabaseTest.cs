namespace Sealbook.Postgres.Tests;

/// <summary>A test with an empty database and one machine.</summary>
public abstract class DatabaseTest : IDisposable
{
    protected DatabaseTest(Cluster cluster)
    {
        (Cluster, Database) = (cluster, cluster.NewDatabase());
        Machine = new Machine(Url);
    }

    protected Cluster Cluster { get; }

    protected string Database { get; }

    protected string Url => Cluster.Url(Database);

    private protected Machine Machine { get; }

    public virtual void Dispose()
    {
        Machine.Dispose();
        GC.SuppressFinalize(this);
    }

    protected static async Task AssertBlocked(string cause, Func<Task> write)
    {
        var error = await Assert.ThrowsAsync<AuditException>(write);
        Assert.Equal(ErrorCodes.WriteFailed, error.Code);
        Assert.Contains(cause, error.Message, StringComparison.Ordinal);
    }

    protected string? Sql(string sql, string user = "postgres") => Cluster.Sql(Database, sql, user);

    protected string NewRole(string kind)
    {
        Sql($"create role {Database}_{kind} login password '{Cluster.Password}'");
        return $"{Database}_{kind}";
    }
}
