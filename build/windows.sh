# shellcheck shell=sh
# Sourced after target.sh. Has what the DLL and the program both need on Windows.

# Compiles the resources into the object $1. Further arguments go to windres.
resources() {
    object=$1
    shift
    "${tools}windres" "-DVERSION=$version" "-DNUMBERS=$(echo "$version" | tr . ,),0" "$@" -O coff build/resources.rc "$object"
}

# number FILE OFFSET SIZE prints a little-endian number, and set_number FILE OFFSET SIZE VALUE writes one.
number() { od -An --endian=little -j "$2" -N "$3" -t "u$3" "$1" | tr -d ' '; }
set_number() {
    for byte in $(seq 0 $(($3 - 1))); do
        printf '%b' "\\0$(printf %o $(($4 >> 8 * byte & 255)))"
    done | dd of="$1" bs=1 seek="$2" conv=notrunc status=none
}

# Makes Windows copy the file $1 to the swap file when it is loaded from a share or a removable drive.
# Otherwise a lost connection ends the process at its next page fault. Neither linker has a flag for it.
run_from_swap() {
    header=$(number "$1" 60 4)
    flags_at=$((header + 22)) checksum_at=$((header + 88))
    flags=$(number "$1" $flags_at 2) checksum=$(number "$1" $checksum_at 4) size=$(wc -c <"$1")
    added=$((0x0C00 & ~flags))
    set_number "$1" $flags_at 2 $((flags + added))
    # A checksum is the file's size plus the sum of its 16-bit words, with the carry added in. Go's linker writes none.
    if [ "$checksum" != 0 ]; then
        sum=$((checksum - size + added))
        set_number "$1" $checksum_at 4 $((size + (sum & 0xFFFF) + (sum >> 16)))
    fi
}
