#!/bin/sh
# What a service provider does with the scripts of docs/dienstleister.md, under Wine. $1 is our version.
set -eu
version=$1 drive=$WINEPREFIX/drive_c
ours=server/ctapi/64-bit/ctapi.dll library=$drive/Praxis/ctorg64.dll
export CARD=kvk
unset CTAPI_CONFIG

mkdir -p server/berichte "$WINEPREFIX/dosdevices/unc"
ln -s "$PWD/server" "$WINEPREFIX/dosdevices/unc/server"
cp -r Praxis "$drive"

# run NAME CODE PATTERN... runs a script, which must exit with the code and leave a report that has each pattern.
run() {
    echo "== $1.cmd"
    rm -f server/berichte/*
    code=0
    $WINE cmd /c "$1.cmd" </dev/null || code=$?
    find server/berichte -type f -exec cat {} + | tee report.json
    [ "$code" = "$2" ] || { echo "It has exited with $code, and not with $2."; return 1; }
    shift 2
    for pattern; do grep -q "$pattern" report.json || { echo "The report lacks $pattern."; return 1; }; done
}
software() { $WINE 'C:\Praxis\praxis.exe' ctorg64.dll "$@"; }
reads_a_card() {
    printf 'init 1 = 0\nsend 01 20 12 01 00 = 90 00\nclose = 0\n' >card.txt
    software card.txt </dev/null
}

run planen 0 '"applied": false' '"extra-functions"'
SERVICE=stopped run planen 0 '"no-cards"'
unset SERVICE
diff -r Praxis "$drive/Praxis"
run pruefen 3 '"not-replaced"' '"reads_cards": false'

echo '== while the software runs'
mkfifo input
software - <input >running.txt &
exec 3>input
echo 'init 1' >&3
until [ -s running.txt ]; do sleep 0.1; done
run verteilen 10 '"reason": *"library-in-use"' 3>&-
exec 3>&-
wait
diff -r Praxis "$drive/Praxis"

run verteilen 0 '"applied": true'
cmp "$ours" "$library"
reads_a_card
run verteilen 0
run pruefen 0 '"reads_cards": true'

echo '== an update of ours, and one of the software'
LC_ALL=C sed "s/$version/1.0.0/g" "$ours" >"$library"
run verteilen 0 '"applied": true' '"version": "1.0.0"'
cmp "$ours" "$library"
cp Praxis/ctorg64.dll "$library"
run pruefen 3 '"overwritten"'
run verteilen 0 '"applied": true'
reads_a_card

echo '== one of several readers'
sed 's/--yes/--yes --reader ACS/' verteilen.cmd >leser.cmd
run leser 0 '"applied": true'
grep 'reader = ACS' "$drive/Praxis/ctapi.ini"
rm "$drive/Praxis/ctapi.ini"

echo '== central settings'
run einstellen 0
run pruefen 0 '"file": "C:..ProgramData..ctapi..ctapi.ini"' '"log_writable": true'
echo '[default]' >"$drive/Praxis/ctapi.ini"
run pruefen 0 '"configuration-hidden"'
rm "$drive/Praxis/ctapi.ini"
run leser 1 '"reader-not-set"'

run entfernen 0 '"applied": true'
diff -r Praxis "$drive/Praxis"
[ ! -e "$drive/ProgramData/ctapi/ctapi.ini" ]

echo '== without the software'
rm -r "$drive/Praxis"
run verteilen 1 '"reason": *"not-found"'
run entfernen 1
