using System.Text.Json;
using Sealbook.Json;

namespace Sealbook.Events;

/// <summary>Gathers what an event says about how it ended, in the words of whichever program wrote it.</summary>
internal struct StatedResult
{
    private const string WordBreaks = "._-:/";

    private AuditResult? _failure;
    private bool _claimsSuccess;
    private bool _isUnreadable;
    private bool _isUnapproved;
    private bool _isAllowed;

    // Counts every statement, so that an outcome object which holds none can be told from one that says "done".
    private int _statements;

    /// <summary>Null when nothing was said. Statements that contradict each other, or cannot be read, are unknown.</summary>
    public readonly AuditResult? Result
    {
        get
        {
            if (Failure is { } failure)
            {
                return _claimsSuccess ? AuditResult.Unknown : failure;
            }

            if (_claimsSuccess)
            {
                return AuditResult.Success;
            }

            return _isUnreadable ? AuditResult.Unknown : null;
        }
    }

    // What is allowed needs no approval, so the lack of one is then no refusal.
    private readonly AuditResult? Failure =>
        _isUnapproved && !_isAllowed && (_failure is null or AuditResult.Failure) ? AuditResult.Denied : _failure;

    /// <summary>The result that the last words of a type name, as in <c>deploy.rejected</c> or <c>tool.timed_out</c>.</summary>
    public static AuditResult? AtEndOf(string type)
    {
        var last = type.AsSpan().LastIndexOfAny(WordBreaks);
        var beforeLast = type.AsSpan(0, Math.Max(last, 0)).LastIndexOfAny(WordBreaks);
        return ResultEndingType(MemberSpelling.Letters(type[(last + 1)..]))
            ?? ResultEndingType(MemberSpelling.Letters(type[(beforeLast + 1)..]));
    }

    public void Add(AuditResult result)
    {
        _statements++;
        if (result == AuditResult.Success)
        {
            _claimsSuccess = true;
        }
        else if (result is AuditResult.Unknown or AuditResult.Pending)
        {
            _isUnreadable = true;
        }
        else if (_failure is null or AuditResult.Failure)
        {
            // "timeout" or "denied" says more than the error that comes with it.
            _failure = result;
        }
    }

    /// <summary>Reads the members of an object, such as an event's <c>details</c>.</summary>
    public void AddMembers(ReadOnlySpan<byte> json)
    {
        if (json is not [(byte)'{', ..])
        {
            return;
        }

        var reader = new Utf8JsonReader(json, JsonText.ReaderOptions);
        reader.Read();
        while (reader.Read() && reader.TokenType == JsonTokenType.PropertyName)
        {
            var name = MemberSpelling.Letters(reader.Text());
            reader.Read();
            AddMember(name, reader.TakeValue(json));
        }
    }

    /// <summary>Reads a word, an HTTP status, a flag or a nested outcome.</summary>
    public void AddVerdict(ReadOnlySpan<byte> value)
    {
        var before = _statements;
        if (value[0] == '{')
        {
            AddMembers(value);
        }
        else
        {
            AddWord(WordIn(value));
        }

        if (_statements == before && !IsEmpty(value))
        {
            Add(AuditResult.Unknown);
        }
    }

    /// <summary>Reads one member, whose name is given as its letters in lower case.</summary>
    public void AddMember(string name, JsonElement? value)
    {
        if (value is { } given)
        {
            AddMember(name, given.Utf8());
        }
    }

    private static string WordIn(ReadOnlySpan<byte> value) =>
        value.Length > 64 ? "" : MemberSpelling.Letters(JsonText.Decode(value.Trim((byte)'"')).Trim());

    private static bool IsEmpty(ReadOnlySpan<byte> value) => value is [(byte)'n', ..] or [(byte)'"', (byte)'"'];

    /// <summary>Whether a member such as <c>error</c> or <c>timedOut</c> holds anything but a way to say "no".</summary>
    private static bool IsSet(ReadOnlySpan<byte> value)
    {
        if (value[0] is (byte)'{' or (byte)'[')
        {
            return !value[1..^1].Trim(" \t\r\n"u8).IsEmpty;
        }

        return !IsEmpty(value) && WordIn(value) is not ("false" or "0" or "no" or "none" or "null");
    }

    private static AuditResult? ResultNamed(string word) => word switch
    {
        "success" or "successful" or "succeeded" or "ok" or "pass" or "passed" or "true" or "yes" => AuditResult.Success,
        "failure" or "failed" or "fail" or "unsuccessful" or "reverted" or "false" or "no" => AuditResult.Failure,
        "error" or "errored" or "err" or "exception" or "crashed" or "fatal" => AuditResult.Error,
        "denied" or "deny" or "rejected" or "reject" or "refused" or "declined" or "decline" or "blocked" or "forbidden"
            or "unauthorized" or "permissiondenied" or "accessdenied" or "401" or "403" or "429" => AuditResult.Denied,
        "timeout" or "timedout" or "deadlineexceeded" or "408" or "504" => AuditResult.Timeout,
        "cancelled" or "canceled" or "cancel" or "aborted" or "interrupted" or "killed" => AuditResult.Cancelled,
        "escalated" => AuditResult.Escalated,
        "emergencystopped" => AuditResult.EmergencyStopped,
        ['4' or '5', >= '0' and <= '9', >= '0' and <= '9'] => AuditResult.Failure,
        _ => null,
    };

    private static AuditResult? ResultEndingType(string word) => word switch
    {
        // In a type these name an action or a thing, as in order.cancel or vote.no, and not how it went.
        "cancel" or "deny" or "reject" or "decline" or "no" or "false" or [>= '0' and <= '9', ..] => null,
        "error" => AuditResult.Failure,
        _ => ResultNamed(word),
    };

    /// <summary>A <c>signal</c> may as well be a trader's, so only those that end a process count.</summary>
    private static bool IsFatalSignal(string word) => word
        is "sigkill" or "sigterm" or "sigint" or "sighup" or "sigquit" or "sigabrt" or "sigsegv" or "sigbus" or "sigill"
        or "sigfpe" or "sigpipe" or "sigalrm" or "sigtrap" or "sigsys" or "sigxcpu" or "sigxfsz";

    /// <summary>These say that it was let through or reached its end, which an error beside them does not contradict.</summary>
    private static bool IsNoObjection(string word) => word
        is "completed" or "complete" or "done" or "finished" or "confirmed" or "allow" or "allowed" or "approve" or "approved"
        or "accept" or "accepted" or "granted" or ['2' or '3', >= '0' and <= '9', >= '0' and <= '9'];

    private void AddMember(string name, ReadOnlySpan<byte> value)
    {
        if (IsEmpty(value))
        {
            return;
        }

        switch (name)
        {
            case "status" or "outcome" or "result" or "resulttype" or "conclusion" or "statuscode" or "httpstatus":
                AddVerdict(value);
                break;
            case "success" or "successful" or "succeeded" or "issuccess" or "ok" or "isok" or "passed":
                AddSuccessFlag(value);
                break;
            case "error" or "errors" or "err" or "iserror" or "haserror" or "errormessage" or "errormsg" or "errorcode"
                or "exception" or "failed" or "failure" or "failurereason"
                or "exitcode" or "exitstatus" or "returncode":
                AddIf(IsSet(value), AuditResult.Failure);
                break;
            case "denied" or "rejected" or "refused" or "blocked":
                AddIf(IsSet(value), AuditResult.Denied);
                break;
            case "allowed":
                _isAllowed |= IsSet(value);
                AddIf(!IsSet(value), AuditResult.Denied);
                break;
            case "approved":
                _statements++;
                _isUnapproved |= WordIn(value) is "false" or "no";
                break;
            case "killed":
                AddIf(IsSet(value), AuditResult.Failure);
                break;
            case "signal" when IsFatalSignal(WordIn(value)):
                Add(AuditResult.Failure);
                break;
            case "output" or "tooloutput" or "toolresponse" or "toolresult":
                AddFailureIn(value);
                break;
            case "timedout":
                AddIf(IsSet(value), AuditResult.Timeout);
                break;
            case "cancelled" or "canceled" or "aborted" or "interrupted":
                AddIf(IsSet(value), AuditResult.Cancelled);
                break;
            case "state" or "decision" or "verdict":
                // These hold many things besides results, so a word that is none says nothing.
                AddWord(WordIn(value));
                break;
            case "response" or "details":
                AddMembers(value);
                break;
        }
    }

    /// <summary>What a tool returned is mostly data, so a <c>status</c> there that is no failure says nothing.</summary>
    private void AddFailureIn(ReadOnlySpan<byte> output)
    {
        var inner = new StatedResult();
        inner.AddMembers(output);
        if (inner._failure is not null && inner.Result is { } result)
        {
            Add(result);
        }
    }

    private void AddSuccessFlag(ReadOnlySpan<byte> value)
    {
        if (value[0] is (byte)'{' or (byte)'[')
        {
            // As in {"Ok":{…}}, where the name is the verdict and the value is what came back.
            Add(AuditResult.Success);
            return;
        }

        Add(WordIn(value) switch
        {
            "1" => AuditResult.Success,
            "0" => AuditResult.Failure,
            var word => ResultNamed(word) ?? AuditResult.Unknown,
        });
    }

    private void AddWord(string word)
    {
        if (ResultNamed(word) is { } result)
        {
            Add(result);
        }
        else if (IsNoObjection(word))
        {
            _statements++;
        }
    }

    private void AddIf(bool isStated, AuditResult result)
    {
        _statements++;
        if (isStated)
        {
            Add(result);
        }
    }
}
