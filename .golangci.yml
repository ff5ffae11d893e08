version: "2"
run:
  tests: true
linters:
  default: standard
  enable:
    - copyloopvar
    - errorlint
    - gocritic
    - misspell
    - nilerr
    - revive
    - unconvert
    - unparam
    - usetesting
  settings:
    errcheck:
      exclude-functions:
        # Files that are written are closed through internal/outfile, which checks.
        - (*os.File).Close
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
