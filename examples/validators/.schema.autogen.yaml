instruction:
  input: src/api-types.ts
  list:
    - symbol: Signup
      output:
        - filename: src/signup.validator.ts
          format: validator
          options: { dates: true, removeAdditional: true }

        # A formatter: it is given the schema, and prints it in another layout.
        - filename: generated/signup.schema.json
          through: [node, tools/format-json.mjs]

        # A generator: it is given the schema, and prints something else.
        - filename: generated/signup.md
          format: json
          through: [node, tools/field-table.mjs, "Signing up"]

    - symbol: Plan
      output: { filename: generated/plan.decoders.js, format: decoders, options: { nsPrefix: D } }
  compilerOptions: { strict: true }
  schemaSettings: { required: true }
