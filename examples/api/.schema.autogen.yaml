instruction:
  input: src/api.ts
  symbol: Library
  output:
    - { filename: generated/openapi.yaml, format: openapi, options: { spec: spec.yaml } }
    - { filename: generated/routes.json, format: fastify }
    - { filename: generated/client.ts, format: client, options: { dates: true } }
    - { filename: generated/gateways.ts, format: angular, options: { moduleName: LibraryModule } }
