# TypeScript to JSON Schema: a file for each type whose name starts with "Product".
extends: ../../schema-autogen.base.yaml
instruction:
  input: src/index.ts
  symbol: /^Product/
  output: schemas/{symbol}.json
