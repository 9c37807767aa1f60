#!/bin/sh
# Prepares the unpacked Go archive of target $1 in folder $2 for the C files here.
# go.o is the Go code, and 0*.o are cgo's C files. No source of Go is changed.
set -eu
target=$1 objects=$2
. build/target.sh
tested=$(sed -n 's/^tested //p' entry/runtime/facts.txt)
cd "$objects"

unfit() {
    echo "This version of Go makes an archive without $1, which the library needs to be safe in a host." >&2
    echo "Build with $tested, which were tested, or adapt entry/runtime." >&2
    exit 1
}

# On 32-bit Windows, a C name gets an underscore before it, and a stdcall function its argument size after it.
underscore=
[ "$target" != windows-386 ] || underscore=_

# Prints the symbol $1 as the objects that follow spell it.
symbol() {
    name=$1
    shift
    "${tools}nm" -P "$@" 2>/dev/null | cut -d ' ' -f 1 | grep -Ex -m 1 "$name(@[0-9]+)?" || unfit "the symbol $name"
}

# The runtime's constructor comes off the loader's list and gets a name.
# shellcheck disable=SC2016 # the dollar is part of the section's name
case $GOOS in
linux) list=.init_array section=.data.rel.ro.go ;;
windows) list=.ctors section='.data$go' ;;
esac
"${tools}objdump" -h go.o | grep -qF " $list " || unfit "the section $list"
set -- --rename-section "$list=$section" --add-symbol "${underscore}go_constructor=$section:0,global"

first=$(symbol '_?runtime.text' go.o)
last=$(symbol '_?runtime.etext' go.o)
set -- "$@" --redefine-sym "$first=${underscore}go_code_start" --globalize-symbol "${underscore}go_code_start" \
    --redefine-sym "$last=${underscore}go_code_end" --globalize-symbol "${underscore}go_code_end"

if [ "$GOOS" = linux ]; then
    table=$(symbol 'runtime.sigtable' go.o)
    for function in dlerror dlopen dlsym; do
        import=$(symbol $function go.o)
        set -- "$@" --redefine-sym "$import=go_$import"
    done
    "${tools}objcopy" "$@" --globalize-symbol "$table" go.o
    for function in pthread_attr_init sigaction; do
        import=$(symbol $function 0*.o)
        for object in 0*.o; do "${tools}objcopy" --redefine-sym "$import=go_$import" "$object"; done
    done
    exit
fi

for function in AddVectoredContinueHandler AddVectoredExceptionHandler CreateThread FreeEnvironmentStringsW \
    GetEnvironmentStringsW GetProcAddress LoadLibraryExW SetConsoleCtrlHandler SetErrorMode SetProcessPriorityBoost \
    SetUnhandledExceptionFilter VirtualAlloc WerSetFlags; do
    # Each bitness uses only one of these two.
    case $GOARCH-$function in 386-AddVectoredContinueHandler | amd64-SetUnhandledExceptionFilter) continue ;; esac
    import=$(symbol "$underscore$function" go.o)
    set -- "$@" --redefine-sym "$import=${underscore}go_${import#"$underscore"}"
done
"${tools}objcopy" "$@" go.o

# Up to Go 1.26, cgo's C files make the threads. The section .drectve asks the linker to export cgo's own names.
import=__imp_$(symbol "${underscore}go_CreateThread" go.o | sed s/go_//)
for object in 0*.o; do
    "${tools}objcopy" --remove-section .drectve --redefine-sym "$import=${underscore}go_import_CreateThread" "$object"
done
