#!/bin/sh
# Has a release store one of everything, in a folder beside this script that is named after it.
# Usage: record.sh SOURCE, where SOURCE is a checkout of the release after `make build`. All patients are invented.
set -eu
source=$(realpath "$1") here=$(dirname "$(realpath "$0")")
ctapi() { "$source/dist/linux-amd64/ctapi" "$@"; }
has() { word=$1; shift; ctapi "$@" --help | grep -q -e "$word"; }
tools=$(mktemp -d)
trap 'rm -r "$tools"' EXIT
version=$(ctapi --version | grep -o '[0-9][0-9.]*' | head -n 1)
mkdir "$here/$version" && cd "$here/$version"
export CTAPI_CONFIG=ctapi.ini LC_ALL=C PCSCLITE_CSOCK_NAME="$tools/no-service"

# The configuration that the release ships, with every line turned on.
sed -E '/^;( |$)/d; s/^;//; s/^store = .*/store = visits/; s/^card = .*/card = cards\/1-kvk/' "$source/build/ctapi.ini" | cat -s >ctapi.ini

# Each card, what the release reads from it, and a record of it.
mkdir cards read
ctapi card new cards/1-kvk --first-name Käthe --last-name Weißmüller --title Dr. --bus i2c
ctapi card new cards/2-pkv --type pkv --last-name Übermaß
ctapi card new cards/3-egk --type egk --first-name Zoë --last-name Çelik
ctapi card new cards/4-egk-private --type egk --private
if has --schema card new; then ctapi card new cards/5-egk-short --schema 5.3.0; fi
if has --padded card new; then ctapi card new cards/6-egk-padded --type egk --padded; fi
ctapi mobile init --store visits --key practice.key
for card in cards/*; do
	ctapi read --card "$card" --json >"read/${card#cards/}.json"
	ctapi mobile capture --store visits --card "$card"
done

# A host has read the first record, and will erase it in its next run.
cc -o "$tools/harness" "$source/tests/c/harness.c" -ldl -pthread
printf 'init 3 = 0\nsend 01 20 12 01 00 = 90 00\nsend 00 00 A4 04 00 06 D2 76 00 00 01 01 = 90 00\nsend 00 00 B0 00 00 00 = * 62 82\nclose = 0\n' >"$tools/script"
"$tools/harness" "$source/dist/linux-amd64/libctapi.so" "$tools/script"

if has '  replace '; then
	mkdir software
	cc -shared -fPIC -nostdlib -Os -s -Wl,-z,noseparate-code,-z,norelro -o software/libvendor.so "$source/tests/c/standins/vendor.c"
	printf '[Port1]\r\nBaudrate=9600\r\n' >software/libvendor.ini
	printf '[port 1]\nbackend = virtual\ncard = demo:kvk\n' >software/ctapi.ini
	(cd software && sha256sum ./* >../software.sha256)
	CTAPI_CONFIG='' ctapi replace software --yes
	rm software/libvendor.so # ctapi's own library is too large to keep, and the test puts today's in its place
fi
if has '  selftest '; then ctapi selftest --port 2 --yes --output report.html; fi
rm -f ctapi.log
