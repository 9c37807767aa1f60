#!/bin/sh
# What only Windows has, under Wine: a DLL in a system folder, a file in use, %ProgramData%, pipes and network drives.
set -eux
drive=$WINEPREFIX/drive_c

# expect CODE PATTERN ARGUMENTS... runs ctapi into a pipe. The pattern is for grep.
expect() {
    code=$1 pattern=$2
    shift 2
    { status=0; $WINE ctapi/ctapi.exe "$@" </dev/null 2>&1 || status=$?; echo $status >status; } | tee output
    [ "$(cat status)" = "$code" ] && grep -q "$pattern" output
}

$WINE cmd /c exit # starts the services of Wine, which would otherwise inherit a pipe and hold it open
mv ctorg64.dll "$drive/windows/system32/"
mkdir -p "$drive/ProgramData/ctapi"
printf '[default]\r\nbackend = virtual\r\ncard = demo:kvk\r\n' >"$drive/ProgramData/ctapi/ctapi.ini"

expect 1 '"reason":"wrong-name"' replace Müller --name ctorg32.dll --yes --json
expect 0 'Add ctapi .*ctorg64.dll' replace Müller --yes
expect 0 'No faults' doctor --library Müller
if grep -i libusb output; then exit 1; fi
expect 0 'not needed' doctor --library Müller --json
$WINE Müller/praxis.exe </dev/null

expect 0 'J\\u00fcrgen' read --library Müller --json
if LC_ALL=C grep -P '[^\x00-\x7F]' output; then exit 1; fi

# The program's CT_init fails with ours here, and would succeed with the vendor's.
printf '[default]\r\nbackend = usb\r\n' >Müller/ctapi.ini
expect 4 'ProgramData.*is not read, because' doctor --library Müller
grep 'put a libusb' output
if $WINE Müller/praxis.exe </dev/null; then exit 1; fi
rm Müller/ctapi.ini

mkfifo input
$WINE harness.exe 'Müller\ctorg64.dll' - <input >running &
exec 3>input
echo 'init 1' >&3
until [ -s running ]; do sleep 0.1; done
expect 0 '"code": "library-in-use"' replace Müller --undo --dry-run --json 3>&-
expect 1 '"reason":"library-in-use"' replace Müller --undo --yes --json 3>&-
exec 3>&-
wait

$WINE reg add 'HKCU\Network\P' /v RemotePath /d '\\server\praxis' /f
expect 2 'write \\\\server\\praxis\\Programm instead' replace 'P:\Programm' --yes
expect 1 'write \\\\server\\praxis\\Besuche instead' mobile list --store 'P:\Besuche'
