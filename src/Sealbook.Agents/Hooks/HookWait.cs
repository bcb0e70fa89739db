using Sealbook.Guard;

namespace Sealbook.Agents.Hooks;

/// <summary>How a hook waits for a confirmation.</summary>
/// <param name="Lapse">When it must have come.</param>
/// <param name="Started">Told when the call starts to wait.</param>
/// <param name="Withdrawn">Withdraws the request.</param>
internal sealed record HookWait(DateTimeOffset Lapse, Action<AwaitedConfirmation> Started, CancellationToken Withdrawn);
