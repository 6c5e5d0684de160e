import type { Schema } from "@coobaha/typed-fastify";

export interface NewBook {
  /** @minLength 1 */
  title: string;
  genres: string[];
}

export interface Book extends NewBook {
  /** @TJS-type integer */
  id: number;
  addedAt: Date;
}

export interface Problem {
  message: string;
}

export interface Library extends Schema {
  paths: {
    /**
     * @operationId listBooks
     * @summary List the books
     */
    "GET /books": {
      request: { querystring: { genre?: string } };
      response: { 200: { content: Book[] } };
    };
    /**
     * @operationId addBook
     * @summary Add a book
     */
    "POST /books": {
      request: { body: NewBook };
      response: { 201: { content: Book }; 400: { content: Problem } };
    };
    /**
     * @operationId getBook
     * @summary Look up a book
     */
    "GET /books/:id": {
      request: { params: { id: number } };
      response: { 200: { content: Book }; 404: { content: Problem } };
    };
  };
}
