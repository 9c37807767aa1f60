#!/usr/bin/env bash
# Packs the four built targets into the folder $1, or dist. Times are those of the commit.
set -euo pipefail
umask 022
VERSION=$(cat internal/product/VERSION)
SOURCE_DATE_EPOCH=${SOURCE_DATE_EPOCH:-$(git log -1 --format=%ct 2>/dev/null || echo 315532800)}
export VERSION SOURCE_DATE_EPOCH TZ=UTC LC_ALL=C
top=$PWD out=$(realpath "${1:-dist}") work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# Signing comes first, so that a wrong password costs no earlier package.
windows=ctapi-$VERSION-windows
mkdir -p "$work/$windows/32-bit" "$work/$windows/64-bit"
cp dist/windows-386/ctapi.dll dist/windows-386/ctapi.exe "$work/$windows/32-bit/"
cp dist/windows-amd64/ctapi.dll dist/windows-amd64/ctapi.exe "$work/$windows/64-bit/"
build/sign.sh "$work/$windows"/*/ctapi.*
rm -f "$out"/*.deb "$out"/*.rpm "$out"/*.tar.gz "$out"/*.zip

notices() {
    printf 'ctapi contains the following software.\n\n==== The Go runtime and standard library\n\n'
    cat "$(go env GOROOT)/LICENSE"
    for system in linux windows; do
        CGO_ENABLED=1 GOOS=$system go list -deps -f '{{with .Module}}{{if not .Main}}{{.Path}} {{.Version}} {{.Dir}}{{end}}{{end}}' . ./cmd/ctapi
    done | sort -u | while read -r module release folder; do
        printf '\n==== %s %s\n\n' "$module" "$release"
        { cat "$folder"/Licen[sc]e* "$folder"/LICEN[SC]E* "$folder"/NOTICE* 2>/dev/null || true; } | grep '' ||
            { echo "$module has no licence file" >&2; exit 1; }
    done
    mingw=/usr/share/doc/mingw-w64-common/copyright
    if [ -f $mingw ]; then printf '\n==== The MinGW-w64 runtime, in the Windows DLLs\n\n' && cat $mingw; fi
}
notices >"$work/NOTICES.txt"

# stage PREFIX LIBDIR installs the target into $work/root.
stage() {
    rm -rf "$work/root"
    PREFIX=$1 LIBDIR=$2 UDEVDIR=$1/lib/udev/rules.d build/install.sh "linux-$ARCH" "$work/root"
    cp "$work/NOTICES.txt" "$work/root$1/share/doc/ctapi/"
    gzip -9n "$work/root$1/share/man/man1/ctapi.1"
    find "$work/root" -exec touch -h -d "@$SOURCE_DATE_EPOCH" {} +
}
pack() { (cd "$work" && "$top/dist/tools/nfpm" package --config "$top/build/nfpm.yaml" --packager "$1" --target "$out" >/dev/null); }
printf '#!/bin/sh\nldconfig\nudevadm control --reload 2>/dev/null || true\n' >"$work/refresh.sh"

for pair in amd64:x86_64 arm64:aarch64; do
    export ARCH="${pair%:*}"
    stage /usr "/usr/lib/${pair#*:}-linux-gnu"
    cp -p "$work/root/usr/share/doc/ctapi/LICENSE" "$work/root/usr/share/doc/ctapi/copyright"
    pack deb
    stage /usr /usr/lib64
    pack rpm
    stage /usr/local /usr/local/lib
    name=ctapi-$VERSION-linux-$ARCH
    mv "$work/root/usr/local" "$work/$name"
    tar -C "$work" --sort=name --owner=0 --group=0 --numeric-owner --mtime="@$SOURCE_DATE_EPOCH" -c "$name" | gzip -9n >"$out/$name.tar.gz"
done

name=$windows
build/manual.sh "$work/$name"
cp include/ctapi.h "$work/NOTICES.txt" "$work/$name/"
cp LICENSE "$work/$name/LICENSE.txt"
# Each program and library reads the file beside itself.
for folder in 32-bit 64-bit; do sed 's/$/\r/' build/ctapi.ini >"$work/$name/$folder/ctapi.ini"; done
# For Notepad: a byte-order mark, no pictures or fences, and a link as the page's name.
sed -E -e '1s/^/\xEF\xBB\xBF/' -e '/^(!\[|```)/d' -e 's/\[([^]]*)\]\(([^)#]+)[^)]*\)/\1 (docs\\\2)/g' -e 's/\[([^]]*)\]\(#[^)]*\)/\1/g' \
    -e 's/\*\*//g' -e 's/$/\r/' docs/schnellstart.md >"$work/$name/Schnellstart.txt"
(cd "$work" && find "$name" -exec touch -d "@$SOURCE_DATE_EPOCH" {} + && find "$name" -type f | sort | zip -qX "$out/$name.zip" -@)

cd "$out"
sha256sum -- *.deb *.rpm *.tar.gz *.zip >SHA256SUMS
cut -c67- SHA256SUMS | while read -r file; do echo "${1:-dist}/$file"; done
