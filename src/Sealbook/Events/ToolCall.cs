using System.Diagnostics.CodeAnalysis;
using Sealbook.Events;

namespace Sealbook;

/// <summary><c>tool.call</c>: a call of a tool, with its arguments.</summary>
public sealed class ToolCall : AuditEvent
{
    /// <summary>Creates the event from arguments that are already JSON.</summary>
    public ToolCall(string tool, Payload? arguments = null)
        : base(EventTypes.ToolCall, arguments) => Tool = tool;

    /// <summary>Creates the event from any object, which is serialised with camelCase names.</summary>
    [RequiresUnreferencedCode(Payload.ReflectionWarning)]
    [RequiresDynamicCode(Payload.ReflectionWarning)]
    public ToolCall(string tool, object arguments)
        : this(tool, Payload.From(arguments))
    {
    }
}
