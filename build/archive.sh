#!/bin/sh
# Compiles the Go side for target $1 into the archive $2. Further arguments go to `go build`.
set -eu
target=$1 archive=$(realpath -m "$2")
shift 2
. build/target.sh
entry/runtime/check.sh "$GOOS" "$(go env GOROOT)"
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# Go's current cryptography has a buffer of 32 MB that only its FIPS mode uses. It would count against a DLL's host
# (golang.org/issue/81505). The module's frozen first version has none, and ctapi.go keeps the FIPS mode off.
[ "$GOOS" != windows ] || export GOFIPS140=v1.0.0
# osusergo: the C library may load a module to name a group, and would deadlock with a caller that is inside dlopen.
CGO_ENABLED=1 CC=${tools}gcc go build -tags osusergo -trimpath -buildvcs=false -ldflags=-buildid= -buildmode=c-archive "$@" -o "$work/plain.a" .
(cd "$work" && "${tools}ar" x plain.a)
entry/runtime/adapt.sh "$target" "$work"

mkdir -p "$(dirname "$archive")"
rm -f "$archive"
cd "$work"
"${tools}ar" rcsD "$archive" go.o 0*.o
