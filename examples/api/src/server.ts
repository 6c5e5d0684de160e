import addSchema, { type Service } from "@coobaha/typed-fastify";
import fastify, { type FastifyInstance } from "fastify";

import jsonSchema from "../generated/routes.json";
import type { Book, Library } from "./api";

export function createServer(): FastifyInstance {
  const books: Book[] = [];
  const service: Service<Library> = {
    "GET /books": (request, reply) => {
      const { genre } = request.query;
      return reply.status(200).send(books.filter((book) => genre === undefined || book.genres.includes(genre)));
    },
    "POST /books": (request, reply) => {
      const book = { ...request.body, id: books.length + 1, addedAt: new Date() };
      books.push(book);
      return reply.status(201).send(book);
    },
    "GET /books/:id": (request, reply) => {
      const book = books.find(({ id }) => id === request.params.id);
      return book ? reply.status(200).send(book) : reply.status(404).send({ message: "no such book" });
    },
  };
  const app = fastify();
  addSchema(app, { jsonSchema, service });
  return app;
}
