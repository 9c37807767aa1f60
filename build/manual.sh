#!/bin/sh
# Copies the manual into the folder $1, with the header and the examples. With `zip` as $2, it uses the layout of the Windows zip.
# Each link is rewritten to its target's new place, or becomes plain text if the target is not copied.
set -eu
umask 022
to=$1 layout=${2:-checkout}

# place FILE prints where a file or folder of the checkout goes, or nothing.
place() {
    case $layout:$1 in
    zip:CONTRIBUTING.md | zip:docs/architecture.md | zip:docs/testing.md | zip:docs/vk-modul.md) ;;
    zip:docs/pictures/*.de.svg) ;; # only the Schnellstart shows it, which becomes plain text
    zip:docs/schnellstart.md) echo Schnellstart.txt ;;
    zip:LICENSE) echo LICENSE.txt ;;
    zip:include/ctapi.h) echo developers/ctapi.h ;;
    zip:examples*) echo "developers/$1" ;;
    zip:README.md | zip:CHANGELOG.md | zip:SECURITY.md) echo "docs/$1" ;;
    *:docs/* | *:examples* | *:include/ctapi.h | *:LICENSE | *:README.md | *:CHANGELOG.md | *:SECURITY.md | *:CONTRIBUTING.md) echo "$1" ;;
    esac
}

# follow_links PAGE COPY
follow_links() {
    grep -oE '\]\([^):#]+[)#]' "$1" | sed 's/^..//; s/.$//' | sort -u | while read -r link; do
        target=$(place "$(realpath -ms --relative-to=. "$(dirname "$1")/$link")")
        if [ -z "$target" ]; then
            sed -i -E "s|\[([^]]*)\]\($link(#[^)]*)?\)|\1|g" "$2"
            continue
        fi
        moved=$(realpath -ms --relative-to="$(dirname "$2")" "$to/$target")
        case $target in
        *.txt) sed -i -E "s|\]\($link(#[^)]*)?\)|]($moved)|g" "$2" ;; # a text has no anchors
        *) sed -i -E "s|\]\($link([)#])|]($moved\1|g" "$2" ;;
        esac
    done
}

find ./*.md LICENSE include/ctapi.h docs examples -type f | sed 's|^\./||' | while read -r file; do
    copy=$(place "$file")
    [ -n "$copy" ] || continue
    install -D -m 644 "$file" "$to/$copy"
    case $file in *.md) follow_links "$file" "$to/$copy" ;; esac
done

if [ "$layout" = zip ]; then
    sed -i '/^| For a contributor /,/^$/d' "$to/docs/README.md"
    # For Notepad: a byte-order mark, no pictures or fences, and a link as its text with the file's name after it.
    sed -i -E -e '1s/^/\xEF\xBB\xBF/' -e '/^(!\[|```)/d' -e 's/\[([^]]*)\]\(#[^)]*\)/\1/g' -e 's/\]\(docs\//](docs\\/g' \
        -e 's/\[([^]]*)\]\(([^)#]+)[^)]*\)/\1 (\2)/g' -e 's/\*\*//g' -e 's/$/\r/' "$to/Schnellstart.txt"
fi
