#!/bin/sh
# Installs what a Make target lacks, and says so first. It knows Debian's packages.
# Usage: build/setup.sh windows|lint|package|bench|test
set -eu

mingw="gcc-mingw-w64-i686 gcc-mingw-w64-x86-64"
cross="$mingw gcc-aarch64-linux-gnu libc6-dev-arm64-cross llvm zip"
pcsc="pcscd libpcsclite-dev libusb-1.0-0-dev libccid libacsccid1 libifd-cyberjack6 util-linux mount"
wine="wine wine64 wine64-preloader wine32:i386"
case $1 in
windows) packages=$mingw ;;
lint) packages="$mingw shellcheck" ;;
package) packages="$cross osslsigncode" ;;
bench) packages="$pcsc $mingw $wine libwinpr2-dev pkg-config libctapimkt1-dev" ;;
test) packages="$cross $pcsc libctapimkt1-dev ctapi-dev libxml2-utils g++ libasan8 git gzip
    fp-compiler fp-units-base fp-units-fcl python3 default-jdk-headless libjna-java mono-mcs mono-runtime libmono-system-xml4.0-cil $wine
    qemu-system-x86 qemu-user busybox-static cpio xz-utils pkg-config rpm unzip man-db xxd bsdextrautils bsdutils pcsc-tools opensc
    libwinpr2-dev osslsigncode lld openssl ruby acl dosfstools exfatprogs libreoffice-calc-nogui" ;;
*) echo "usage: $0 windows|lint|package|bench|test" >&2; exit 2 ;;
esac

as_root() { if [ "$(id -u)" = 0 ]; then "$@"; else sudo "$@"; fi; }

if command -v dpkg-query >/dev/null; then
    missing=
    for package in $packages; do
        dpkg-query -W -f '${db:Status-Status}\n' "$package" 2>/dev/null | grep -qx installed || missing="$missing $package"
    done
    if [ -n "$missing" ]; then
        echo "Installing these Debian packages, which \`make $1\` needs:$missing"
        case $missing in *:i386*) echo "Adding the architecture i386 for them."; as_root dpkg --add-architecture i386 ;; esac
        as_root apt-get update -qq
        # shellcheck disable=SC2086 # each package is a word
        as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends $missing >/dev/null
    fi
else
    echo "This is not Debian. \`make $1\` needs the equivalents of: $packages"
fi

# Tools stay out of go.mod, and are built into dist/tools.
tool() {
    [ -x "dist/tools/$1" ] && go version -m "dist/tools/$1" | grep -q "^	mod	.*	$3	" && return
    echo "Building $1 $3 into dist/tools."
    GOBIN=$PWD/dist/tools go install "$2@$3"
}
case $1 in
lint)
    tool golangci-lint github.com/golangci/golangci-lint/v2/cmd/golangci-lint v2.15.0
    tool actionlint github.com/rhysd/actionlint/cmd/actionlint v1.7.12
    ;;
package | test) tool nfpm github.com/goreleaser/nfpm/v2/cmd/nfpm v2.48.0 ;;
esac

# The test guest boots Debian's kernel, which is unpacked and not installed.
if [ "$1" = test ] && ! cmp -s build/guest.sh dist/guest/made-by.sh; then
    echo "Unpacking Debian's kernel into dist/guest, for the tests under QEMU."
    build/guest.sh || { as_root apt-get update -qq && build/guest.sh; }
    cp build/guest.sh dist/guest/made-by.sh
fi
