$schema: https://json-schema.org/draft/2020-12/schema
title: Pipeline
description: What to run when a branch is pushed.
type: object
required: [name, steps]
additionalProperties: false
properties:
  name: { type: string }
  timeout: { $ref: "https://schemas.example/common/duration.json" }
  env:
    description: Variables that every step sees.
    type: object
    additionalProperties: { type: string }
  steps: { type: array, minItems: 1, items: { $ref: step.yaml } }
patternProperties:
  ^x-: true
