#!/usr/bin/env bash
# Prints NOTICES.txt: what is linked into each file of a release, and then the notices. With the argument `kit`, it prints the test kit's.
# tests/project/notices_test.go compares the result with what the compilers and linkers really take.
set -euo pipefail
export LC_ALL=C
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
mingw=/usr/share/doc/mingw-w64-common/copyright

# part NAME LICENCE lists a part of the current file, and keeps its notice from the standard input.
part() {
    local notice=$work/${1//\//_}
    printf '  %s: %s\n' "$1" "$2"
    printf '\n==== %s\n\n' "$1" >"$notice"
    grep '' >>"$notice" || { echo "The notice of $1 was not found. Correct $0." >&2; exit 1; }
}

# comment FILE FIRST LAST prints the lines of a comment from the one that matches FIRST to the one that matches LAST.
comment() { sed -n "/$2/,\$ { s|^ \\* \\?||; s|^// \\?||; p; /$3/q; }" "$1"; }

licence_in() {
    case $(tr -s '[:space:]' ' ' <<<"$1") in
    *"Mozilla Public License"*"2.0"*) echo MPL-2.0 ;;
    *"Apache License Version 2.0"*) echo Apache-2.0 ;;
    *"Permission is hereby granted, free of charge"*) echo MIT ;;
    *"Redistributions in binary form"*"endorse or promote"*) echo BSD-3-Clause ;;
    *) return 1 ;;
    esac
}

# go_parts SYSTEM ARGUMENT... lists what Go compiles for the arguments of `go list`.
go_parts() {
    local system=$1 packages package folder module release home text licence
    shift
    packages=$(CGO_ENABLED=1 GOOS=$system go list -deps -f '{{.ImportPath}}	{{.Dir}}{{with .Module}}{{if not .Main}}	{{.Path}}	{{.Version}}	{{.Dir}}{{end}}{{end}}' "$@")

    part "The Go runtime and standard library" BSD-3-Clause <"$(go env GOROOT)/LICENSE"
    cut -sf3- <<<"$packages" | sort -u | while IFS=$'\t' read -r module release home; do
        [ -n "$module" ] || continue
        text=$(find "$home" -maxdepth 1 -type f \( -iname 'licen[sc]e*' -o -iname 'notice*' \) -print0 | sort -z | xargs -0r cat)
        licence=$(licence_in "$text") || { echo "$module has no licence that $0 knows. Read it, and add it there." >&2; exit 1; }
        case $module in
        github.com/spf13/cobra) text=$(comment "$home/cobra.go" Copyright 'limitations under' && echo && echo "$text") ;;
        pgregory.net/rapid) text=$(printf 'Its source code is the Go module of this name and version.\n\n%s' "$text") ;;
        esac
        part "$module $release" "$licence" <<<"$text"
    done

    # These have a notice of their own within a source file.
    while IFS=$'\t' read -r package folder _; do
        case $package in
        runtime) comment "$folder/memmove_amd64.s" Copyright '^THE SOFTWARE\.' | part "Code from Inferno in the Go runtime" MIT ;;
        debug/elf) comment "$folder/elf.go" 'Copyright (c)' '^SUCH DAMAGE' | part "Definitions from FreeBSD in Go's debug/elf" BSD-2-Clause ;;
        filippo.io/age/internal/bech32) comment "$folder/bech32.go" Copyright '^THE SOFTWARE\.' | part "The Bech32 code in filippo.io/age" MIT ;;
        math)
            { comment "$folder/acosh.go" 'Copyright (C)' preserved && echo && comment "$folder/exp.go" 'Copyright (C)' preserved; } |
                part "Code from Sun in Go's math" "free to use if the notice is kept"
            comment "$folder/atan.go" 'Cephes Math' guarantee | part "Code from Cephes in Go's math" "free to use"
            ;;
        esac
    done <<<"$packages"
}

# mingw_notice LICENCE prints the holders and the text of a licence from Debian's list, without the names of the files.
mingw_notice() {
    [ -f $mingw ] || { echo "$mingw is missing. Install Debian's package mingw-w64-common." >&2; exit 1; }
    awk -v RS= -v licence="$1" 'index($0, "\nLicense: " licence "\n")' $mingw | sed -n -e '/^Copyright:/,$ { /^License:/ s/.*//; s/^ \.$//; p; }'
}

gcc_part() {
    part "Start-up code and helpers of GCC" "GPL-3.0-or-later WITH GCC-exception-3.1, which sets no condition on this file" <<TEXT
Copyright (C) Free Software Foundation, Inc.

GCC adds a few small routines from libgcc, crtbegin and crtend to what it links.
They are under the GCC Runtime Library Exception, version 3.1. It permits
conveying the result under terms of one's own choice, so the GPL applies neither
to ctapi nor to a program that loads it.
TEXT
}

mingw_parts() {
    mingw_notice ZPL-2.1 | part "The MinGW-w64 runtime" "ZPL-2.1, and partly public domain"
    mingw_notice Keith-Marshall | part "The printf of MinGW-w64" "free to use"
    mingw_notice Lucent | part "The gdtoa of MinGW-w64" "free to use if the notice is kept"
    gcc_part
}

glibc_part() {
    part "Start-up code of glibc" "LGPL-2.1-or-later with a linking exception, which sets no condition on this file" <<TEXT
Copyright (C) Free Software Foundation, Inc.

The linker adds crti, crtn and the stubs of libc_nonshared.a to a library for
Linux. These files permit linking them with other programs, and distributing the
result without any restriction. The rest of glibc is loaded from the system.
TEXT
}

heading() { printf '\n%s\n' "$1"; }

cat <<TEXT
ctapi's own code is under the MIT licence. Its files also contain the software
that is listed here. The notices follow the list. Pass this file on with them.
TEXT
if [ "${1:-}" = kit ]; then
    heading "The programs of the test kit, taken together"
    go_parts windows -test ./...
    mingw_parts
else
    heading "ctapi.dll, 32-bit and 64-bit"
    go_parts windows .
    mingw_parts
    heading "ctapi.exe in the folders 32-bit and 64-bit"
    go_parts windows ./cmd/ctapi
    heading "ctapi.exe at the top of the zip"
    mingw_parts
    heading "libctapi.so"
    go_parts linux .
    gcc_part
    glibc_part
    heading "ctapi, the program for Linux"
    go_parts linux ./cmd/ctapi
fi
printf '\nPC/SC, libusb and the C library are loaded from the system, and are not included.\n'
cat "$work"/*
