#!/bin/sh
# Checks the sources in the GOROOT $2 against the facts for system $1. It only reads them.
set -eu
system=$1 root=$2
bare() { sed 's://.*$::' | tr -d ' \t\r\n'; }

status=0 known=
while read -r file code; do
    case $file in
    "" | "#"*) ;;
    tested) tested=$code ;;
    imports) known="$known $code" ;;
    "["*) section=$file trick=$code ;;
    *)
        [ "$section" = "[$system]" ] || continue
        source=$root/src/runtime/$file
        if [ ! -f "$source" ] || ! bare <"$source" | grep -qF -- "$(echo "$code" | bare)"; then
            echo "This version of Go breaks $trick: runtime/$file no longer has \`$code\`." >&2
            status=1
        fi
        ;;
    esac
done <"$(dirname "$0")/facts.txt"

if [ "$system" = windows ]; then
    imports=$(cat "$root"/src/runtime/*.go "$root"/src/syscall/*.go | sed -n 's|^//go:cgo_import_dynamic [^ ]* \([^ %]*\).*\.dll"$|\1|p')
    for import in ${imports:?no import of the runtime was found}; do
        case "$known " in *" $import "*) continue ;; esac
        echo "This version of Go has a new import on Windows: $import." >&2
        status=1
    done
fi

if [ "$status" != 0 ]; then
    echo "The library would not be safe in a host. Build with $tested, which were tested, or adapt entry/runtime." >&2
fi
exit "$status"
