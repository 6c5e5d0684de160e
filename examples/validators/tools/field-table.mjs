// A generator: turns an object's JSON Schema into a Markdown table. Its argument is the heading.
import { json } from "node:stream/consumers";

/** @typedef {{ type?: string, format?: string, $ref?: string, description?: string }} Field */

const schema = /** @type {{ properties: Record<string, Field>, required?: string[] }} */ (await json(process.stdin));

console.log(`# ${process.argv[2]}\n\n| Field | Type | Required | Meaning |\n|---|---|---|---|`);
for (const [name, field] of Object.entries(schema.properties)) {
  const type = field.format ?? field.type ?? field.$ref?.split("/").pop();
  console.log(`| \`${name}\` | ${type} | ${schema.required?.includes(name) ? "yes" : "no"} | ${field.description ?? ""} |`);
}
