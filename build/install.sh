#!/bin/sh
# Installs the built Linux target $1 beneath the folder $2. PREFIX, LIBDIR and UDEVDIR say where.
set -eu
umask 022
target=$1 root=$2
version=$(cat internal/product/VERSION)
soname=libctapi.so.${version%%.*}

put() { install -D -m "$1" "$2" "$root$3"; }
put 755 "dist/$target/ctapi" "$PREFIX/bin/ctapi"
put 644 "dist/$target/libctapi.so" "$LIBDIR/libctapi.so.$version"
ln -sf "libctapi.so.$version" "$root$LIBDIR/$soname"
ln -sf "$soname" "$root$LIBDIR/libctapi.so"
# Debian's ctapi-dev owns include/ctapi.h.
put 644 include/ctapi.h "$PREFIX/include/libctapi/ctapi.h"
put 644 build/70-ctapi.rules "$UDEVDIR/70-ctapi.rules"
build/manual.sh "$root$PREFIX/share/doc/ctapi"

mkdir -p "$root$PREFIX/share/man/man1" "$root$LIBDIR/pkgconfig"
sed "s/@VERSION@/$version/" build/ctapi.1 >"$root$PREFIX/share/man/man1/ctapi.1"
cat >"$root$LIBDIR/pkgconfig/ctapi.pc" <<PC
prefix=$PREFIX
libdir=$LIBDIR

Name: ctapi
Description: CT-API for German health insurance cards on PC/SC and USB readers
Version: $version
Cflags: -I\${prefix}/include/libctapi
Libs: -L\${libdir} -lctapi
PC

if [ -z "$root" ] && [ "$(id -u)" = 0 ]; then ldconfig || true; fi
