version: "2"
linters:
  default: standard
  enable:
    - asciicheck
    - bidichk
    - copyloopvar
    - errorlint
    - gocritic
    - intrange
    - misspell
    - modernize
    - nilerr
    - revive
    - unconvert
    - wastedassign
  settings:
    misspell:
      ignore-rules: [Adresse, Titel, Ende, Geschlecht, Konfiguration]
  exclusions:
    presets:
      - std-error-handling
formatters:
  enable:
    - gofmt
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
