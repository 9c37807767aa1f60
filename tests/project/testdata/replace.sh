#!/bin/sh
# What an administrator does with the unpacked zip, under Wine. $1 is the bitness of the program and of the software.
set -eu
bits=$1 folder='Praxis Müller & Söhne'
system=$WINEPREFIX/drive_c/windows/$([ "$bits" = 32 ] && echo syswow64 || echo system32)
export CARD=kvk

ctapi() { $WINE ./ctapi-*-windows/"$bits-bit"/ctapi.exe "$@" </dev/null; }
host() { $WINE "$folder/praxis.exe" "$@"; }
files() { find "$folder" -type f -exec sha256sum {} + | sort; }
vendor='send 01 20 12 01 00 = 6A 81'
ours='send 01 20 12 01 00 = 90 00
send 00 00 A4 04 00 06 D2 76 00 00 01 01 = 90 00
send 00 00 B0 00 00 00 = 60 * 54 65 73 74 70 61 74 69 65 6E 74 * 62 82'
answers() {
    printf 'init 1 = 0\n%s\nclose = 0\n' "$2" >script.txt
    host "$1" script.txt </dev/null >host.txt || { cat host.txt; return 1; }
}

cp "$folder/ctorg$bits.dll" "$system/ctsystem.dll"
before=$(files)
answers "ctorg$bits.dll" "$vendor"

echo '== while the software runs'
mkfifo input
host "ctorg$bits.dll" - <input >running.txt &
exec 3>input
echo 'init 1' >&3
until [ -s running.txt ]; do sleep 0.1; done
if ctapi replace "$folder" --yes 3>&-; then exit 1; fi
exec 3>&-
wait
[ "$(files)" = "$before" ]

echo '== replace'
chmod a-w "$folder"/ctorg32.dll
ctapi replace "$folder\"" --yes
for each in 32 64; do cmp "$folder/ctorg$each.dll" ./ctapi-*-windows/"$each-bit"/ctapi.dll; done
answers "ctorg$bits.dll" "$ours"

echo '== doctor'
ctapi doctor --library "$folder/ctorg$bits.dll"
if ctapi doctor --library "$folder/ctorg$((96 - bits)).dll"; then exit 1; fi
ctapi doctor --library "$folder" >both.txt
grep '2 libraries were checked' both.txt
LC_ALL=C sed 's/KERNEL32\.dll/KERNEL33.dll/' "$folder/ctorg$bits.dll" >unloadable.dll
if ctapi doctor --library unloadable.dll >unloadable.txt; then exit 1; fi
grep 'unloadable.dll cannot be loaded' unloadable.txt

echo '== system folder'
if ctapi replace "$system/ctsystem.dll" --yes; then exit 1; fi
answers ctsystem.dll "$vendor"
ctapi replace "$folder" --name ctsystem.dll --yes
answers ctsystem.dll "$ours"

echo '== undo'
ctapi replace "$folder" --undo --yes
[ "$(files)" = "$before" ]
answers "ctorg$bits.dll" "$vendor"
answers ctsystem.dll "$vendor"

echo '== shares'
share='is on a network share'
plan() { ctapi replace "$1" || true; }
if plan "$folder" | grep "$share"; then exit 1; fi
mkdir -p "$WINEPREFIX/dosdevices/unc/server"
ln -s "$PWD/$folder" "$WINEPREFIX/dosdevices/unc/server/praxis"
plan '\\server\praxis' | grep "$share"
$WINE reg add 'HKLM\SYSTEM\CurrentControlSet\Services\LanmanServer\Shares' /v Praxis /t REG_MULTI_SZ /f \
    /d "Type=0\\0Path=$($WINE winepath -w . | tr -d '\r')"
plan "$folder" | grep "$share"

echo '== double click'
cp -r ./ctapi-*-windows/"$bits-bit" clicked
printf '2\r\n\r\n0\r\n' | LC_ALL=de_DE.UTF-8 $WINE ./explorer.exe 'clicked\ctapi.exe'
