#!/bin/sh
# Runs every fuzz target for the time in $1. Go keeps a failing input under the package's testdata.
set -eu
for package in $(go list ./... | grep -v /tests/); do
    for target in $(go test -list '^Fuzz' "$package" | grep '^Fuzz'); do
        echo "== $package $target"
        # By default Go spends up to a minute on shrinking each new input, which leaves large ones no time.
        go test -run '^$' -fuzz "^$target\$" -fuzztime "$1" -fuzzminimizetime 100x "$package"
    done
done
