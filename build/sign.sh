#!/usr/bin/env bash
# Signs the Windows files that it is given, in place. CERTIFICATE and SIGN_OPTIONS are as in docs/installing.md.
set -euo pipefail

if [ -z "${CERTIFICATE:-}" ]; then
    echo "The Windows files are not signed. To sign them, set CERTIFICATE as docs/installing.md describes." >&2
    exit
fi
[ -r "$CERTIFICATE" ] || { echo "The certificate $CERTIFICATE cannot be read. Correct CERTIFICATE." >&2; exit 1; }
case ${CERTIFICATE,,} in
*.p12 | *.pfx) kind=-pkcs12 ;;
*) kind=-certs ;;
esac
# xargs splits the options as a shell would, so that a path with blanks can stand in quotes.
words=$(xargs printf '%s\n' <<<"${SIGN_OPTIONS:-}")
options=()
[ -z "$words" ] || mapfile -t options <<<"$words"

for file; do
    if ! output=$(osslsigncode sign "$kind" "$CERTIFICATE" -h sha256 -n ctapi "${options[@]}" -in "$file" -out "$file.signed" 2>&1); then
        printf '%s\nSigning %s has failed. Check CERTIFICATE and SIGN_OPTIONS.\n' "$output" "${file##*/}" >&2
        exit 1
    fi
    chmod --reference="$file" "$file.signed"
    mv "$file.signed" "$file"
done
echo "The Windows files are signed with $CERTIFICATE." >&2
