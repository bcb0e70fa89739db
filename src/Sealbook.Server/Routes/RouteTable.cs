using Sealbook.Server.Access;
using Sealbook.Server.Http;

namespace Sealbook.Server.Routes;

/// <summary>Every route, in the order of <c>docs/api.md</c>.</summary>
internal static class RouteTable
{
    public static Route[] All { get; } =
    [
        .. WriteRoutes.All,
        .. HookRoutes.All,
        .. ReadRoutes.All,
        .. StreamRoutes.All,
        .. ProofRoutes.All,
        .. GuardRoutes.All,
        .. TokenRoutes.All,
        .. HealthRoutes.All,
        .. WitnessRoutes.All,
        .. PageRoutes.All,
    ];

    /// <summary>For any method, when nothing else matches.</summary>
    public static Route[] Unknown { get; } =
    [
        new("*", "/v1/{**rest}", Permission.Token, "", NotFound),
        new("*", "/{**rest}", Permission.None, "", NotFound),
    ];

    private static Task NotFound(ApiCall call) =>
        throw new AuditException(ErrorCodes.RouteNotFound, "no route has that path and method; /openapi.json lists them");
}
