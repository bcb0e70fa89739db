# shellcheck shell=bash
# Shared by the scripts beside it.

export DOTNET_NOLOGO=1 DOTNET_CLI_TELEMETRY_OPTOUT=1
# Build servers would outlive the script, and keep its output and any lock around it open.
export MSBUILDDISABLENODEREUSE=1 UseSharedCompilation=false

have() { command -v "$1" >/dev/null 2>&1; }

# Installs Debian packages, or says which ones to install.
install_packages() {
    local as_root=()
    [ "$(id -u)" = 0 ] || as_root=(sudo)
    if ! have apt-get || { [ "$(id -u)" != 0 ] && ! have sudo; }; then
        echo "Please install: $*" >&2
        return 1
    fi
    echo "Installing: $*" >&2
    "${as_root[@]}" apt-get update -qq >&2
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "$@" >/dev/null
}

# need COMMAND_OR_PATH:PACKAGE ... installs the packages of those that are missing.
need() {
    local missing=() pair
    for pair in "$@"; do
        have "${pair%%:*}" || [ -e "${pair%%:*}" ] || missing+=("${pair#*:}")
    done
    [ ${#missing[@]} = 0 ] || install_packages "${missing[@]}"
}

need_native_toolchain() {
    have dotnet || { echo "Please install the .NET 10 SDK." >&2; return 1; }
    have clang || have gcc || install_packages gcc libc6-dev
}

# need_node_packages FOLDER installs what its lock file names, unless that is done.
need_node_packages() {
    need node:nodejs npm:npm
    [ "$1/node_modules/.package-lock.json" -nt "$1/package-lock.json" ] ||
        npm ci --prefix "$1" --ignore-scripts --no-audit --no-fund >&2
}

# The MCP clients and servers that the proxy is tested against.
need_mcp_peers() {
    need_node_packages tests/node
}

# Prints the folder of PostgreSQL's programs, which Debian keeps off the search path.
postgres_tools() {
    local initdb
    initdb=$(compgen -G '/usr/lib/postgresql/*/bin/initdb' | sort -V | tail -1 | grep . || command -v initdb) && dirname "$initdb"
}

# Only its programs are used: tests and benchmarks start clusters of their own.
need_postgres() { postgres_tools >/dev/null || install_packages postgresql; }

runtime_id() {
    local system=linux processor=x64
    [ "$(uname -s)" != Darwin ] || system=osx
    [ ! -e /etc/alpine-release ] || system=linux-musl
    case "$(uname -m)" in arm64 | aarch64) processor=arm64 ;; esac
    echo "$system-$processor"
}

start_results() {
    results=artifacts/test-results
    rm -rf "$results"
    mkdir -p "$results"
}

note_broken() { touch "$results/$1.broken"; }

# run_tests PROJECT [OPTION...] runs tests that have been built.
run_tests() {
    dotnet "artifacts/build/bin/$1/release/$1.dll" -noLogo -noColor -xml "$results/$1.xml" "${@:2}" || note_broken "$1"
}

count_results() {
    cat "$results"/*.xml | grep -o '<assembly [^>]*>' | sed -E "s/.* $1=\"([0-9]+)\".*/\1/" | awk '{ n += $1 } END { print n + 0 }'
}

# Prints the last line, and fails if a test did.
report_results() {
    local failed skipped
    failed=$(count_results failed) skipped=$(count_results skipped)
    # A test program that crashed has no failed test to show for it.
    [ "$failed" -gt 0 ] || failed=$(find "$results" -name '*.broken' | grep -c . || true)
    [ "$skipped" = 0 ] || echo "$skipped skipped"
    echo "$(count_results passed) passed, $failed failed"
    [ "$failed" = 0 ]
}
