using Sealbook.Postgres.Connecting;

namespace Sealbook.Postgres.Tests;

public sealed class ConnectionTextTests
{
    [Theory]
    [InlineData("postgres://ana:x@DB.example/audit?sslmode=verify-full", "postgres://db.example:5432/audit")]
    [InlineData("Host=db.example;Database=audit;Username=bo;Password=x", "postgres://db.example:5432/audit")]
    [InlineData("postgresql://ana@b:6000,a/audit", "postgres://a:5432,b:6000/audit")]
    [InlineData("postgres://ana@[::1]:6000/audit", "postgres://[::1]:6000/audit")]
    [InlineData("postgres:///audit?host=/run/db", "postgres://%2Frun%2Fdb:5432/audit")]
    [InlineData("postgres:///audit?host=b,::1&port=1,2", "postgres://[::1]:2,b:1/audit")]
    [InlineData("Host=b:6000,a;Port=7000;Database=audit", "postgres://a:7000,b:6000/audit")]
    [InlineData("postgres://ana@db", "postgres://db:5432/ana")]
    public void The_address_has_no_credentials_and_one_spelling(string text, string address) =>
        Assert.Equal(address, ConnectionText.Parse(text).Address);

    [Fact]
    public void Keepalives_give_up_after_the_time_that_was_asked_for()
    {
        var text = ConnectionText.Parse(
            "postgres://db/a?sslmode=disable&keepalives_idle=30&keepalives_interval=6&keepalives_count=3");
        var settings = PoolSettings.For(text).ConnectionStringBuilder;
        Assert.Equal((true, 30, 2), (settings.TcpKeepAlive, settings.TcpKeepAliveTime, settings.TcpKeepAliveInterval));
    }

    [Fact]
    public void A_password_may_hold_any_character() =>
        Assert.Equal("a@b:c/d;e", ConnectionText.Parse("postgres://ana:a@b:c%2Fd;e@db/audit").Parameters["password"]);

    [Theory]
    [InlineData("postgres://ana:hidden/x@db/audit")]
    [InlineData("postgres://ana:hidden/audit")]
    [InlineData("postgres://db/audit?password=x@hidden")]
    [InlineData("postgres://db/audit?password=x&hidden")]
    [InlineData("postgres://db/audit?sslmode=hidden")]
    [InlineData("postgres://ana:hidden@/audit")]
    [InlineData("Host=db;Password=x;hidden=y")]
    [InlineData("mysql://ana:hidden@db/audit")]
    public void A_malformed_one_is_refused_without_being_repeated(string text)
    {
        var error = Assert.Throws<AuditException>(() => new PostgresStore(text));
        Assert.Equal(ErrorCodes.InputInvalid, error.Code);
        Assert.DoesNotContain("hidden", error.ToString(), StringComparison.Ordinal);
    }
}
