#!/bin/sh
# Builds the small program at the top of the zip into the file $1. Further arguments go to the compiler.
set -eu
target=windows-386 starter=$1
shift
. build/target.sh
. build/windows.sh
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

resources "$work/resources.o" -DPROGRAM
"${tools}gcc" -O2 -Wall -Wextra -Werror -s -Wl,--no-insert-timestamp,--dynamicbase,--nxcompat -o "$starter" build/starter.c "$work/resources.o" "$@"
run_from_swap "$starter"
