version: "2"
linters:
  default: standard
  enable:
    - asciicheck
    - bidichk
    - copyloopvar
    - errname
    - errorlint
    - gocritic
    - intrange
    - makezero
    - misspell
    - modernize
    - nilerr
    - revive
    - unconvert
    - usetesting
    - wastedassign
  settings:
    misspell:
      ignore-rules: [Adresse, Titel, Ende, Geschlecht]
  exclusions:
    presets:
      - std-error-handling
formatters:
  enable:
    - gofmt
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
