using System.Security.Cryptography;

namespace WalletAgent;

/// <summary>Stands in for a real wallet. It holds the private key, which Sealbook never sees.</summary>
internal sealed class Wallet
{
    public decimal BalanceUsd { get; private set; } = 5000;

    public bool IsNodeDown { get; set; }

    /// <summary>Returns the transaction's hash.</summary>
    public async Task<string> TransferAsync(decimal usd, CancellationToken cancellation)
    {
        await Task.Delay(10, cancellation);
        BalanceUsd -= IsNodeDown ? throw new IOException("the node rejected the transaction") : usd;
        return "0x" + RandomNumberGenerator.GetHexString(64, lowercase: true);
    }
}
