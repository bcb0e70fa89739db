using System.Net;
using Sealbook.Cli.Tests;

namespace Sealbook.Postgres.Tests;

/// <summary>A log that is put back to an earlier state, by <c>pg_dump</c> or by <c>cp</c>.</summary>
public sealed class RollbackTests(Cluster cluster) : DatabaseTest(cluster)
{
    private const string Lost = """{"tool":"lost"}""";

    private readonly ServerProcess _server = new();

    private Shell Shell => _server.Shell;

    [Theory]
    [InlineData("database")]
    [InlineData("folder")]
    public async Task The_break_is_acknowledged_on_the_record_and_the_earlier_log_stays_searchable(string store)
    {
        var (save, putBack) = Prepare(store);
        var (reader, stranger) = (_server.NewToken("reader"), _server.NewToken("reader", "--log", "other"));
        Shell.Pipe("""{"tool":"survivor"}""", "record").Exits();
        Shell.Script(save).Exits();
        Shell.Pipe($"{Lost}\n{Lost}\n{Lost}", "record").Exits();
        Shell.Script(putBack).Exits();
        Assert.Contains("damaged", Shell.Run("repair", "--acknowledge", "--reason", "too soon").Exits(1).Error);

        Shell.Run("repair", "--reason", "restored last night's dump").Exits();
        Assert.Contains("repair --acknowledge", Shell.Run("verify").Exits(1).Out);
        await _server.StartAsync();
        Shell.Run("repair", "--acknowledge", "--by", "ana", "--reason", "incident 7").Exits();

        Assert.Matches(
            "^Intact since an acknowledged break(.|\n)*last night's dump.*ana.*incident 7", Shell.Run("verify").Exits().Out);
        Assert.Contains("that is done", Shell.Run("repair", "--acknowledge", "--reason", "again").Exits(2).Error);
        var report = (await _server.SendAsync(reader, "GET LOG/verify?fresh=true")).Is();
        Assert.Equal(("intact", "ana"), (report.At("verdict"), report.At("break.acknowledged.by")));

        var setAside = report.At("break.setAside");
        var earlier = $"/v1/logs/default~{setAside}";
        Assert.Contains("survivor", Shell.Run("list", "--log", $"default/{setAside}", "--search", "survivor").Exits().Out);
        Assert.Equal("1", (await _server.SendAsync(reader, $"GET {earlier}/rows?search=survivor")).Is().At("meta.total"));
        (await _server.SendAsync(stranger, $"GET {earlier}/rows")).Is(HttpStatusCode.Forbidden);
        (await _server.SendAsync(reader, "GET /v1/logs/default~cache/rows")).Is(HttpStatusCode.NotFound);
        (await _server.SendAsync(_server.NewToken("admin"), $"POST {earlier}/events", Lost)).Is(HttpStatusCode.BadRequest);
        Shell.Pipe(Lost, "record", "--log", $"default/{setAside}").Exits(2);
        (await _server.SendAsync(null, "GET /readyz")).Is();

        Shell.Run("copy", store == "folder" ? Shell.Folder : Url, "backup", "--backup").Exits();
        Assert.Contains("survivor", Shell.Run("list", "--dir", "backup", "--log", $"default/{setAside}").Exits().Out);
    }

    public override void Dispose()
    {
        _server.Dispose();
        base.Dispose();
    }

    private (string Save, string PutBack) Prepare(string store)
    {
        if (store == "folder")
        {
            return ($"cp -a '{Shell.Folder}' saved", $"rm -r '{Shell.Folder}' && cp -a saved '{Shell.Folder}'");
        }

        Shell.Variables["SEALBOOK_STORE"] = Url;
        return (
            $"'{Cluster.Tool("pg_dump")}' --clean -f dump \"$SEALBOOK_STORE\"",
            $"'{Cluster.Tool("psql")}' -Xq -v ON_ERROR_STOP=1 -f dump \"$SEALBOOK_STORE\"");
    }
}
