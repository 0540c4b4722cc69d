- id: waterplug-check
  name: waterplug check
  description: Check water-reuse networks against their limits.
  entry: waterplug check --hook
  language: python
  files: '(?i)\.(ya?ml|json|csv|tsv|txt|xls[xm]?|rep|dwxm[lz]|sol|mst|slx|lst|gdx|toml)$'
  # One process sees the whole commit, so a network that shares a limits file is checked once.
  require_serial: true
  # pre-commit would otherwise hide the warnings of a commit that passes.
  verbose: true
