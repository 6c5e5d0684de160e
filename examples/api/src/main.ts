import { createClient } from "../generated/client";
import { createServer } from "./server";

async function main(): Promise<void> {
  const server = createServer();
  const client = createClient({ baseUrl: await server.listen({ host: "127.0.0.1", port: 0 }) });

  const added = await client.addBook({ body: { title: "Middlemarch", genres: ["novel"] } });
  if (added.status === 201) {
    console.log(`added ${added.data.title} as book ${added.data.id} in ${added.data.addedAt.getFullYear()}`);
  }

  const refused = await client.addBook({ body: { title: "", genres: [] } });
  if (refused.status === 400) console.log(`refused: ${refused.data.message}`);

  const missing = await client.getBook({ params: { id: 2 } });
  if (missing.status === 404) console.log(`book 2: ${missing.data.message}`);

  await server.close();
}

void main();
