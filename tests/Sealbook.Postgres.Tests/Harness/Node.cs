using Sealbook.Cli.Tests;

namespace Sealbook.Postgres.Tests;

/// <summary>A server of a fleet, which shares only the database and the key file with the others.</summary>
internal sealed class Node : ServerProcess
{
    public Node(string url, string key)
    {
        Shell.Variables["SEALBOOK_STORE"] = url;
        Machine.UseKey(Shell, key);
    }
}
