#!/bin/sh
# Runs every fuzz target for the time in $1. Go keeps a failing input under the package's testdata.
set -eu
packages=$(go list ./...)
for package in $(echo "$packages" | grep -v /tests/); do
    listed=$(go test -list '^Fuzz' "$package") # on its own, so that a failure is not taken for "no targets"
    for target in $(echo "$listed" | grep '^Fuzz'); do
        echo "== $package $target"
        # By default Go spends up to a minute on shrinking each new input, which leaves large ones no time.
        go test -run '^$' -fuzz "^$target\$" -fuzztime "$1" -fuzzminimizetime 100x "$package"
    done
done
