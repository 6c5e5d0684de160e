# The other way round: a provider's JSON Schema to TypeScript types.
instruction:
  input: vendor/webhook.schema.json
  symbol: "#"
  output: src/generated/webhook.ts
