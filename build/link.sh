#!/bin/sh
# For target $1, links the C entry in folder $2 and the Go archive $3 into the library $4.
# Further arguments go to the compiler.
set -eu
target=$1 entry=$2 archive=$3 library=$4
shift 4
. build/target.sh
. build/windows.sh
mkdir -p "$(dirname "$library")"

if [ "$GOOS" = linux ]; then
    # -z nodelete: dlclose must not unmap the code of running threads.
    set -- -fPIC -pthread -Wl,--as-needed,-z,relro,-z,now,-z,defs,-z,noexecstack,-Bsymbolic -ldl \
        -Wl,-z,nodelete "-Wl,-soname,libctapi.so.${version%%.*}" -Wl,--version-script=build/exports.map "$@"
else
    work=$(mktemp -d)
    trap 'rm -rf "$work"' EXIT
    resources "$work/resources.o"
    set -- "$work/resources.o" "build/exports-$GOARCH.def" -lntdll -static-libgcc -D_WIN32_WINNT=0x0A00 \
        -Wl,--no-insert-timestamp,--disable-auto-image-base,--dynamicbase,--nxcompat "$@"
fi
"${tools}gcc" -shared -O2 -Wall -Wextra -Werror -s -o "$library" "$entry/entry.c" "$entry/threads.c" "$entry/stamp.c" "-DVERSION=\"$version\"" \
    "$entry"/*_"$GOOS".c "$entry"/runtime/*"$GOOS".c "$archive" "$@"
[ "$GOOS" != windows ] || run_from_swap "$library"
