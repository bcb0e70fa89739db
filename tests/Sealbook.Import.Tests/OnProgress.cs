namespace Sealbook.Import.Tests;

/// <summary>Acts once, in the middle of an import. The first pass ends at 0.5.</summary>
internal sealed class OnProgress(Func<double, bool> when, Action act) : IProgress<double>
{
    private bool _hasActed;

    public void Report(double value)
    {
        if (!_hasActed && when(value))
        {
            _hasActed = true;
            act();
        }
    }
}
