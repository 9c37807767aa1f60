# shellcheck shell=sh
# Sourced with $target set, such as windows-386. Names that target's tools.
GOOS=${target%-*} GOARCH=${target#*-}
export GOOS GOARCH
case $target in
"linux-$(go env GOHOSTARCH)") tools= ;;
linux-amd64) tools=x86_64-linux-gnu- ;;
linux-arm64) tools=aarch64-linux-gnu- ;;
windows-386) tools=i686-w64-mingw32- ;;
windows-amd64) tools=x86_64-w64-mingw32- ;;
*) echo "$target is not a supported target" >&2; exit 2 ;;
esac
# shellcheck disable=SC2034 # not every script needs it
version=$(cat internal/product/VERSION)
