using System.Text;
using Sealbook.Json;
using Sealbook.Notifications;
using Sealbook.Proofs;
using Sealbook.Sealing;
using Sealbook.Settings;

namespace Sealbook.Witnessing;

/// <summary>Why there is no cosignature. A conflict is evidence against the log; anything else may pass.</summary>
internal sealed class WitnessException(string message, bool isConflict = false) : Exception(message)
{
    public bool IsConflict => isConflict;
}

/// <summary>Asks one witness to cosign a tree's checkpoint. Several may share the tree.</summary>
internal sealed class WitnessClient(string url, VerifierKey key, SignedTree tree)
{
    public static readonly TimeSpan Patience = TimeSpan.FromSeconds(15);

    // One round may be spent on the signers, one on the size, and one on another client's request in between.
    private const int MaxRounds = 4;

    private readonly Uri _address = new($"{url.TrimEnd('/')}/{WitnessRequest.Route}");

    /// <returns>The checkpoint with the log's signature and the witness's.</returns>
    /// <exception cref="WitnessException">The witness did not cosign.</exception>
    public async Task<SignedNote> AskAsync(long oldSize, CancellationToken cancellation)
    {
        using var deadline = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        deadline.CancelAfter(Patience);
        using var http = new HttpClient(WebhookSender.HandlerFor(_address));
        http.MaxResponseContentBufferSize = WitnessRequest.MaxBytes;
        try
        {
            return await NegotiateAsync(http, oldSize, deadline.Token).ConfigureAwait(false);
        }
        catch (OperationCanceledException) when (!cancellation.IsCancellationRequested)
        {
            throw new WitnessException($"it did not answer within {Duration.Format(Patience)}");
        }
        catch (HttpRequestException error)
        {
            throw new WitnessException(WebhookSender.CauseOf(error));
        }
        catch (Exception error) when (error.IsShapeError())
        {
            throw new WitnessException("its answer is not that of a witness; check its url");
        }
    }

    private static WitnessException Fork(long size)
    {
        var earlier = size > 0 ? $"the {size:N0} records that" : "what";
        return new($"it refused: the log does not extend {earlier} it cosigned before", isConflict: true);
    }

    private async Task<SignedNote> NegotiateAsync(HttpClient http, long oldSize, CancellationToken cancellation)
    {
        string? signers = null;
        for (var round = 0; round < MaxRounds; round++)
        {
            var reply = await PostAsync(http, oldSize, signers, cancellation).ConfigureAwait(false);
            switch (reply.Status)
            {
                case WitnessReply.Cosigned:
                    return Cosigned(reply.Body);
                case WitnessReply.OtherSize when string.IsNullOrWhiteSpace(reply.Body):
                    // Some witnesses answer two roots of one size like this.
                    throw Fork(oldSize);
                case WitnessReply.OtherSize:
                    oldSize = HeldSize(reply.Body, oldSize);
                    break;
                case WitnessReply.UnknownSigner when signers is null && tree.Keys.Handovers.Count > 0:
                    signers = WitnessRequest.FormatSigners(tree.Keys);
                    break;
                case WitnessReply.Inconsistent:
                    throw Fork(oldSize);
                case WitnessReply.UnknownSigner or WitnessReply.UnknownLog:
                    throw new WitnessException(
                        $"it does not know this log; check its url, and give its operator the key {tree.Keys.Current}");
                default:
                    throw new WitnessException($"it answered with status {reply.Status}");
            }
        }

        throw new WitnessException("it names another size each time; something else is sending it this log");
    }

    // Version 1.0.0 of the protocol answers two roots of one size with that very size.
    private long HeldSize(string body, long sent) => Checkpoint.ParseCount(body.Trim()) switch
    {
        var held when held == sent => throw Fork(held),
        var held when held > tree.Checkpoint.Size => throw new WitnessException(
            $"it refused: it has cosigned {held:N0} records, and the log has only {tree.Checkpoint.Size:N0}", isConflict: true),
        var held => held,
    };

    private SignedNote Cosigned(string lines)
    {
        var answer = SignedNote.Parse($"{tree.Note.Text}\n{lines}");
        return answer.VerifiedBy(key) is { CosignedAt: > 0 } cosignature
            ? tree.Note with { Signatures = [.. tree.Note.Signatures, cosignature] }
            : throw new WitnessException("its answer is not signed by the vkey in the settings");
    }

    private async Task<WitnessReply> PostAsync(HttpClient http, long oldSize, string? signers, CancellationToken cancellation)
    {
        using var request = new HttpRequestMessage(HttpMethod.Post, _address) { Content = new StringContent(Body(oldSize)) };
        request.Headers.Add("user-agent", "sealbook");
        if (signers is not null)
        {
            request.Headers.Add(WitnessRequest.SignersHeader, signers);
        }

        using var response = await http.SendAsync(request, cancellation).ConfigureAwait(false);
        var body = await response.Content.ReadAsByteArrayAsync(cancellation).ConfigureAwait(false);
        return new WitnessReply((int)response.StatusCode, Encoding.UTF8.GetString(body));
    }

    private string Body(long oldSize)
    {
        lock (tree)
        {
            return new WitnessRequest(oldSize, oldSize == 0 ? [] : tree.ProveConsistency(oldSize), tree.Note).Format();
        }
    }
}
