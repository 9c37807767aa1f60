#!/bin/sh
# Compiles the Go side for target $1 into the archive $2. Further arguments go to `go build`.
set -eu
target=$1 archive=$(realpath -m "$2")
shift 2
. build/target.sh
entry/runtime/check.sh "$GOOS" "$(go env GOROOT)"
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

CGO_ENABLED=1 CC=${tools}gcc go build -trimpath -buildvcs=false -ldflags=-buildid= -buildmode=c-archive "$@" -o "$work/plain.a" .
(cd "$work" && "${tools}ar" x plain.a)
entry/runtime/adapt.sh "$target" "$work"

mkdir -p "$(dirname "$archive")"
rm -f "$archive"
cd "$work"
"${tools}ar" rcsD "$archive" go.o 0*.o
