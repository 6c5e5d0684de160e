openapi: "3.1.0"
info:
  title: Library
  version: "1.0.0"
servers:
  - url: http://127.0.0.1:3000
paths:
  /books:
    get:
      operationId: listBooks
      summary: List the books
      parameters:
        - name: genre
          in: query
          required: false
          schema:
            type: string
      responses:
        "200":
          description: ""
          content:
            application/json:
              schema:
                type: array
                items:
                  $ref: "#/components/schemas/Book"
    post:
      operationId: addBook
      summary: Add a book
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/NewBook"
      responses:
        "201":
          description: ""
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Book"
        "400":
          description: ""
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Problem"
  /books/{id}:
    get:
      operationId: getBook
      summary: Look up a book
      parameters:
        - name: id
          in: path
          required: true
          schema:
            type: number
      responses:
        "200":
          description: ""
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Book"
        "404":
          description: ""
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Problem"
components:
  schemas:
    Book:
      type: object
      properties:
        id:
          type: integer
        addedAt:
          type: string
          format: date-time
        title:
          minLength: 1
          type: string
        genres:
          type: array
          items:
            type: string
      required:
        - addedAt
        - genres
        - id
        - title
    NewBook:
      type: object
      properties:
        title:
          minLength: 1
          type: string
        genres:
          type: array
          items:
            type: string
      required:
        - genres
        - title
    Problem:
      type: object
      properties:
        message:
          type: string
      required:
        - message
