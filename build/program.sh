#!/bin/sh
# Builds the program for target $1 into the folder $2.
set -eu
target=$1 folder=$2
. build/target.sh
. build/windows.sh

# Go links an object only if it lies in the package's folder. Git ignores it there.
[ "$GOOS" != windows ] || resources "cmd/ctapi/resources_windows_$GOARCH.syso" -DPROGRAM
CGO_ENABLED=0 go build -trimpath -buildvcs=false -ldflags='-s -w -buildid=' -o "$folder/" ./cmd/ctapi
[ "$GOOS" != windows ] || run_from_swap "$folder/ctapi.exe"
