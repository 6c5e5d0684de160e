instruction:
  input: schemas/*.yaml
  references:
    - { url: "https://schemas.example/common/", path: vendor }
  list:
    # A module for each schema. They import each other.
    - symbol: "#"
      output: { filename: "generated/{name}.ts", options: { readonly: true } }

    # One schema that needs no other file: for editors, and as a constant.
    - symbol: Pipeline
      output:
        - generated/pipeline.schema.json
        - { filename: generated/pipeline.schema.ts, format: const }
