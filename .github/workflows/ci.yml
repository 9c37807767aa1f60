# The checks that need no root and no lab. docs/testing.md says what `make test` adds.
name: CI

on:
  push:
  pull_request:
  schedule:
    - cron: "17 4 * * 1" # a new vulnerability needs no commit

permissions:
  contents: read

# Under CI=true, a test fails for want of a tool or of a file from outside. These machines lack both, so the steps turn that off.
jobs:
  quick:
    runs-on: ubuntu-24.04
    timeout-minutes: 30
    strategy:
      fail-fast: false
      matrix:
        go: ["1.26", "1.27"]
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-go@v6
        with:
          go-version: ${{ matrix.go }}
          check-latest: true
      - run: CI=false make quick

  vulnerabilities:
    runs-on: ubuntu-24.04
    timeout-minutes: 15
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-go@v6
        with:
          go-version: "1.26"
          check-latest: true
      - run: build/setup.sh windows
      - run: go install golang.org/x/vuln/cmd/govulncheck@v1.10.0
      - run: govulncheck ./...
      - run: GOOS=windows CGO_ENABLED=1 CC=x86_64-w64-mingw32-gcc govulncheck ./...

  build-kit:
    runs-on: ubuntu-24.04
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-go@v6
        with:
          go-version: "1.26"
          check-latest: true
      - run: make kit
      - uses: actions/upload-artifact@v4
        with:
          name: kit
          path: dist/ctapi-*-windows-tests.zip
          if-no-files-found: error
          compression-level: 0
          retention-days: 7

  run-kit:
    needs: build-kit
    runs-on: windows-2025
    timeout-minutes: 45
    steps:
      - uses: actions/download-artifact@v4
        with:
          name: kit
      - name: Run the kit
        shell: pwsh
        run: |
          Expand-Archive (Get-Item ctapi-*-windows-tests.zip) -DestinationPath .
          $env:CI = 'false'
          & (Get-Item ctapi-*-windows-tests\run-tests.cmd).FullName -report report.txt
          exit $LASTEXITCODE
      - uses: actions/upload-artifact@v4
        if: ${{ !cancelled() }}
        with:
          name: report
          path: report.txt
