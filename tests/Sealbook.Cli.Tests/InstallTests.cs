namespace Sealbook.Cli.Tests;

/// <summary>Uses what <c>scripts/pack</c> made, outside the checkout.</summary>
public sealed class InstallTests : IDisposable
{
    private const string MainJob =
        "git init -q work && cd work && $1 run -- git status && $1 list | grep 'git status' && $1 verify";

    private readonly Shell _shell = new();

    public InstallTests()
    {
        // Dependencies come from the packages that this checkout restored, so nothing is downloaded or left behind.
        var restored = Environment.GetEnvironmentVariable("NUGET_PACKAGES")
            ?? Path.Combine(Environment.GetFolderPath(Environment.SpecialFolder.UserProfile), ".nuget", "packages");
        File.WriteAllText(_shell.PathOf("nuget.config"), $"""
            <configuration>
              <packageSources>
                <clear />
                <add key="built" value="{Path.Combine(Repository.Root, "artifacts", "packages")}" />
                <add key="restored" value="{restored}" />
              </packageSources>
            </configuration>
            """);
        _shell.Variables["NUGET_PACKAGES"] = _shell.PathOf("packages");
        _shell.Variables["DOTNET_CLI_HOME"] = _shell.Home;
    }

    public void Dispose() => _shell.Dispose();

    [Fact]
    public void The_installed_tool_does_the_main_job()
    {
        _shell.Script("dotnet tool install Sealbook.Cli --tool-path tools --configfile nuget.config").Exits();

        Assert.Contains("Intact", _shell.Script(MainJob, _shell.PathOf("tools/sealbook")).Exits().Out);

        // Its hooks name the link, which an update keeps.
        Assert.Contains("/tools/sealbook hook", _shell.Script("tools/sealbook hook install codex --dry-run").Exits().Out);
    }

    [Fact]
    public void So_does_the_program_copied_as_one_file()
    {
        Assert.SkipUnless(OperatingSystem.IsLinux(), "elsewhere its native libraries lie beside it");
        File.Copy(Shell.Program, _shell.PathOf("sealbook"));

        Assert.Contains("Intact", _shell.Script(MainJob, _shell.PathOf("sealbook")).Exits().Out);
    }

    [Fact]
    public void The_example_builds_against_the_package_and_the_program_verifies_its_log()
    {
        File.Copy(Path.Combine(Repository.Root, "examples", "Quickstart", "Program.cs"), _shell.PathOf("Program.cs"));
        File.WriteAllText(_shell.PathOf("App.csproj"), """
            <Project Sdk="Microsoft.NET.Sdk">
              <PropertyGroup>
                <OutputType>Exe</OutputType>
                <TargetFramework>net10.0</TargetFramework>
                <ImplicitUsings>enable</ImplicitUsings>
                <EnableDefaultItems>false</EnableDefaultItems>
              </PropertyGroup>
              <ItemGroup>
                <Compile Include="Program.cs" />
                <PackageReference Include="Sealbook" Version="*" />
              </ItemGroup>
            </Project>
            """);

        Assert.EndsWith("Intact: 4 records\n", _shell.Script("dotnet run --disable-build-servers").Exits().Out);
        Assert.Equal("Buy milk", File.ReadAllText(_shell.PathOf("note.txt")));
        _shell.Run("verify", "audit").Exits();
    }
}
