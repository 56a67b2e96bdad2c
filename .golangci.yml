version: "2"
linters:
  default: standard
  enable: [errorlint, misspell, revive, unconvert, unparam]
  settings:
    misspell:
      ignore-rules: [rela] # a kind of ELF section
  exclusions:
    presets: [std-error-handling]
formatters:
  enable: [gofmt]
