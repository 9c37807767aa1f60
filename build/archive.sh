#!/bin/sh
# Compiles the Go side for target $1 into the archive $2. Further arguments go to `go build`.
set -eu
target=$1 archive=$(realpath -m "$2")
shift 2
. build/target.sh
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

CGO_ENABLED=1 CC=${tools}gcc go build -trimpath -buildvcs=false -ldflags=-buildid= -buildmode=c-archive "$@" -o "$work/plain.a" .
cd "$work"
"${tools}ar" x plain.a

# Take the runtime's constructor off the loader's list and give it a name (see entry/host.h).
case $target in
linux-*) list=.init_array section=.data.rel.ro.go symbol=go_constructor ;;
windows-386) list=.ctors section='.data$go' symbol=_go_constructor ;;
windows-amd64) list=.ctors section='.data$go' symbol=go_constructor ;;
esac
"${tools}objcopy" --rename-section "$list=$section" --add-symbol "$symbol=$section:0,global" go.o

if [ "$GOOS" = linux ]; then
    "${tools}objcopy" --globalize-symbol runtime.sigtable go.o
else
    # cgo asks the linker to export its own names.
    for object in 0*.o; do "${tools}objcopy" --remove-section .drectve "$object"; done
fi
mkdir -p "$(dirname "$archive")"
rm -f "$archive"
"${tools}ar" rcsD "$archive" go.o 0*.o
