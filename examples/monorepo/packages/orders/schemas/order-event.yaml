description: What the orders service publishes.
anyOf:
  - type: object
    properties:
      kind:
        type: string
        const: placed
      order:
        $ref: "#/definitions/Order"
    additionalProperties: false
    required:
      - kind
      - order
  - type: object
    properties:
      kind:
        type: string
        const: shipped
      id:
        format: uuid
        type: string
      trackingNumber:
        type: string
    additionalProperties: false
    required:
      - id
      - kind
      - trackingNumber
  - type: object
    properties:
      kind:
        type: string
        const: cancelled
      id:
        format: uuid
        type: string
      reason:
        type:
          - "null"
          - string
    additionalProperties: false
    required:
      - id
      - kind
      - reason
definitions:
  Order:
    type: object
    properties:
      id:
        format: uuid
        type: string
      lines:
        minItems: 1
        type: array
        items:
          $ref: "#/definitions/Line"
      shipTo:
        $ref: "#/definitions/Address"
      total:
        $ref: "#/definitions/Money"
      note:
        type: string
    additionalProperties: false
    required:
      - id
      - lines
      - shipTo
      - total
  Line:
    type: object
    properties:
      quantity:
        type: integer
        minimum: 1
      sku:
        pattern: "^[A-Z0-9-]+$"
        type: string
      price:
        $ref: "#/definitions/Money"
    additionalProperties: false
    required:
      - price
      - quantity
      - sku
  Money:
    type: object
    properties:
      amount:
        description: In the currency's smallest unit.
        type: integer
        minimum: 0
      currency:
        $ref: "#/definitions/Currency"
    additionalProperties: false
    required:
      - amount
      - currency
  Currency:
    enum:
      - EUR
      - GBP
      - USD
    type: string
  Address:
    type: object
    properties:
      street:
        minLength: 1
        type: string
      city:
        minLength: 1
        type: string
      postcode:
        type: string
      country:
        description: An ISO 3166 code.
        pattern: "^[A-Z]{2}$"
        type: string
    additionalProperties: false
    required:
      - city
      - country
      - postcode
      - street
$schema: http://json-schema.org/draft-07/schema#
