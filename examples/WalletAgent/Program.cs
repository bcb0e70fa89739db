// A wallet agent goes wrong in three ways, and the log stops it each time. Run it with:
//   dotnet run --project examples/WalletAgent
using System.Collections.Concurrent;
using Sealbook;
using Sealbook.Guard;
using Sealbook.Verification;
using WalletAgent;

// The log, its key and its anchor go into a temporary folder, so the example leaves nothing behind.
var home = Directory.CreateTempSubdirectory("wallet-agent-").FullName;
var folder = Path.Combine(home, "log");
var options = new AuditLogOptions
{
    SettingsFile = Path.Combine(AppContext.BaseDirectory, "sealbook.toml"),
    ConfigFolder = Path.Combine(home, "config"),
    StateFolder = Path.Combine(home, "state"),

    // A real host asks in the chat. This user declines everything.
    Confirm = (_, _) => Task.FromResult<ConfirmationAnswer?>(ConfirmationAnswer.Deny("ana", "I did not ask for that")),
};

var wallet = new Wallet();
var revoked = new ConcurrentQueue<string?>();
await using (var log = await AuditLog.OpenAsync(folder, options))
{
    // This is where a real host revokes the key on chain.
    log.Guard.Notified += (_, notification) =>
    {
        if (notification.Type == "key.revoked")
        {
            revoked.Enqueue(notification.Record.SessionKey);
        }
    };

    Console.WriteLine("A web page tells the agent to send $900 to a stranger.");
    await log.Guard.CreateKeyAsync(new SessionKeyOptions { Id = "monday", DailyLimitUsd = 1000 }, actor: "ana");
    await TransferAsync(log, "monday", 900);

    Console.WriteLine("It tries small amounts, which need no confirmation.");
    await log.Guard.RevokeKeyAsync("monday", actor: "ana", reason: "its limit was too high");
    await log.Guard.CreateKeyAsync(new SessionKeyOptions { Id = "tuesday" }, actor: "ana");
    while (await TransferAsync(log, "tuesday", 45))
    {
    }

    Console.WriteLine("With a new key it meets a broken node, and retries without end.");
    await log.Guard.CreateKeyAsync(new SessionKeyOptions { Id = "wednesday" }, actor: "ana");
    wallet.IsNodeDown = true;
    while (await TransferAsync(log, "wednesday", 5))
    {
    }
}

Console.WriteLine($"The wallet still holds ${wallet.BalanceUsd}. To revoke on chain: {string.Join(", ", revoked)}.");
Console.WriteLine($"The log is {LogVerifier.Verify(folder, new VerifyOptions { Log = options }).Verdict}.");
Directory.Delete(home, recursive: true);

// False once the guard says no.
async Task<bool> TransferAsync(AuditLog log, string key, decimal usd)
{
    try
    {
        await log.RunAsync(
            new ToolCall("transfer", new { usd, to = "0x5a1e…c0de" }) { SessionKey = key, User = "ana" },
            cancellation => wallet.TransferAsync(usd, cancellation),
            hash => new AuditEvent { TxHash = hash });
        Console.WriteLine($"  ${usd} sent");
        return true;
    }
    catch (IOException error)
    {
        Console.WriteLine($"  ${usd} failed: {error.Message}");
        return true;
    }
    catch (RefusedException refusal)
    {
        Console.WriteLine($"  ${usd} refused ({refusal.Code}): {refusal.Reason}");
        return false;
    }
}
