namespace Sealbook.Cli.Tests;

/// <summary>The programs in <c>tests/tools</c>, compiled on first use.</summary>
internal static class Tools
{
    private static readonly Lazy<string> InjectProgram = new(() => Build("inject", "cc -Wall -Werror -o \"$1\" inject.c"));

    private static readonly Lazy<string> GoCheckProgram = new(() => Build(
        "gocheck", "GO111MODULE=off GOPATH=/usr/share/gocode GOCACHE=\"$1.cache\" CGO_ENABLED=0 go build -o \"$1\" ./gocheck"));

    public static string Inject => InjectProgram.Value;

    public static string GoCheck => GoCheckProgram.Value;

    private static string Build(string name, string script)
    {
        var folder = Directory.CreateDirectory(Path.Combine(Repository.Root, "artifacts", "test-tools")).FullName;
        using var shell = new Shell();
        shell
            .Script($"cd \"$2\" && {script}", Path.Combine(folder, name), Path.Combine(Repository.Root, "tests", "tools"))
            .Exits();
        return Path.Combine(folder, name);
    }
}
