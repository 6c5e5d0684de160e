$schema: https://json-schema.org/draft/2020-12/schema
title: Step
type: object
required: [kind]
properties:
  kind: { enum: [run, upload] }
  retry: { $ref: "#/$defs/Retry" }
if:
  properties: { kind: { const: run } }
then:
  required: [command]
  properties:
    command: { type: string, description: Run in the repository's root. }
else:
  required: [files]
  properties:
    files: { type: array, items: { type: string } }
$defs:
  Retry:
    type: object
    additionalProperties: false
    properties:
      times: { type: integer, minimum: 1, default: 2 }
      on: { enum: [failure, timeout] }
