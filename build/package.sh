#!/usr/bin/env bash
# Packs the four built targets into the folder $1, or dist. Times are those of the commit.
# SHA256SUMS also lists this version's test kit, if `make kit` has put it there.
set -euo pipefail
umask 022
VERSION=$(cat internal/product/VERSION)
SOURCE_DATE_EPOCH=${SOURCE_DATE_EPOCH:-$(git log -1 --format=%ct 2>/dev/null || echo 315532800)}
export VERSION SOURCE_DATE_EPOCH TZ=UTC LC_ALL=C
top=$PWD out=$(realpath -m "${1:-dist}") work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# Signing comes first, so that a wrong password stops the script before it replaces any package.
windows=ctapi-$VERSION-windows
mkdir -p "$work/$windows/32-bit" "$work/$windows/64-bit"
cp dist/windows-386/ctapi.dll dist/windows-386/ctapi.exe "$work/$windows/32-bit/"
cp dist/windows-amd64/ctapi.dll dist/windows-amd64/ctapi.exe "$work/$windows/64-bit/"
build/starter.sh "$work/$windows/ctapi.exe"
build/sign.sh "$work/$windows"/*/ctapi.* "$work/$windows/ctapi.exe"
build/notices.sh >"$work/NOTICES.txt"
mkdir -p "$out"
find "$out" -maxdepth 1 -regextype posix-extended -regex '.*/ctapi[^/]*\.(deb|rpm|tar\.gz|zip)' ! -name "$windows-tests.zip" -delete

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
build/manual.sh "$work/$name" zip
for_windows() { install -D -m 644 <(sed 's/$/\r/' "$1") "$work/$name/$2"; }
for_windows "$work/NOTICES.txt" NOTICES.txt
# As a ctapi.ini beside the program, it would hide the one in %ProgramData%.
for_windows build/ctapi.ini ctapi-example.ini
# LLVM's dlltool writes Microsoft's own form of import library, which the linkers of MSVC and MinGW both take.
for_windows build/import-386.def developers/32-bit/ctapi.def
llvm-dlltool -m i386 -k -d build/import-386.def -l "$work/$name/developers/32-bit/ctapi.lib"
for_windows build/import-amd64.def developers/64-bit/ctapi.def
llvm-dlltool -m i386:x86-64 -d build/import-amd64.def -l "$work/$name/developers/64-bit/ctapi.lib"
(cd "$work" && find "$name" -exec touch -d "@$SOURCE_DATE_EPOCH" {} + && find "$name" -type f | sort | zip -qX "$out/$name.zip" -@)

cd "$out"
sha256sum -- *.deb *.rpm *.tar.gz *.zip >SHA256SUMS
cut -c67- SHA256SUMS | while read -r file; do echo "${1:-dist}/$file"; done
