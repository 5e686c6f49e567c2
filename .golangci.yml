version: "2"
run:
  timeout: 20m
linters:
  default: standard
  enable: [errorlint, misspell, unconvert, unparam]
  exclusions:
    presets: [std-error-handling]
issues:
  max-same-issues: 0
