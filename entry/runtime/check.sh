#!/bin/sh
# Checks the sources in the GOROOT $2 against the facts for system $1. It only reads them.
set -eu
system=$1 root=$2
bare() { sed 's://.*$::' | tr -d ' \t\r\n'; }

status=0
while read -r file code; do
    case $file in
    "" | "#"*) ;;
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

if [ "$status" != 0 ]; then
    echo "The library would not be safe in a host. Build with the release of Go that go.mod names, or adapt entry/runtime." >&2
fi
exit "$status"
