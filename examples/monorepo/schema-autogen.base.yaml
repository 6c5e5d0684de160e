# What the config of every package inherits.
instruction:
  compilerOptions:
    strict: true
  schemaSettings:
    required: true
    noExtraProps: true
