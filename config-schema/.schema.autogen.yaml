# yaml-language-server: $schema=config.schema.json
#
# config.schema.json is derived from the Rust types. After a change to those, run ./refresh.
instruction:
  input: config.schema.json
  symbol: "#"
  output: config.d.ts
