# TypeScript to schemas for other services, and to a validator for this one.
extends: ../../schema-autogen.base.yaml
instruction:
  input: src/index.ts
  list:
    - symbol: Order
      output: schemas/order.json
    - symbol: OrderEvent
      output: schemas/order-event.yaml
    - symbol: NewOrder
      output: { filename: src/generated/new-order.ts, format: validator }
