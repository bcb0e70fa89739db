using Sealbook.Json;

namespace Sealbook.Agents.Mcp;

/// <summary>A request for sampling or elicitation that a server makes inside an answer.</summary>
/// <param name="Name">What the client's answer will be filed under.</param>
/// <param name="Method">One of <see cref="Methods.Recorded"/>.</param>
/// <param name="Params">Its <c>params</c>.</param>
internal sealed record Question(string Name, string Method, JsonSlice Params)
{
    /// <summary>Those of the <c>inputRequests</c> of a result or a task that are operations.</summary>
    /// <exception cref="AuditException">One of them could be read in two ways.</exception>
    public static List<Question> AllIn(JsonSlice holder)
    {
        var requests = holder.Get("inputRequests");
        MemberNames.RequirePlain(holder, ["inputRequests"]);
        MemberNames.RequirePlain(requests, []);
        var found = new List<Question>();
        foreach (var member in requests.Members())
        {
            MemberNames.RequirePlain(member.Value, ["method", "params"]);
            var question = new Question(member.Key(), member.Value.TextAt("method") ?? "", member.Value.Get("params"));
            Message.CheckCall(question.Method, question.Params);
            if (Methods.Recorded.Contains(question.Method))
            {
                found.Add(question);
            }
        }

        return found;
    }
}
