#!/bin/sh
# Copies the manual into the folder $1, with the files that it links to. A link into the source code becomes plain text.
set -eu
umask 022
to=$1
for file in README.md LICENSE include/ctapi.h $(find docs examples -type f); do
    install -D -m 644 "$file" "$to/$file"
done
for page in README.md docs/*.md; do
    grep -o ']([^):#]*' "$page" | cut -c3- | sort -u | while read -r link; do
        [ -e "$to/$(dirname "$page")/$link" ] || sed -i -E "s|\[([^]]*)\]\($link(#[^)]*)?\)|\1|g" "$to/$page"
    done
done
