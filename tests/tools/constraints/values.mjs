// Seeded random choices, and JSON values that stand near the bounds of the schemas under test.

export function dice(seed) {
  let state = seed;
  const next = () => (state = (Math.imul(state, 1664525) + 1013904223) >>> 0) / 2 ** 32;
  const pick = (choices) => choices[Math.floor(next() * choices.length)];
  const some = (most, make) => Array.from({ length: 1 + Math.floor(next() * most) }, make);
  return { pick, some, chance: (odds) => next() < odds };
}

export const SCALARS = [
  null, true, 0, 1, 2, 3, 4, -1, -2, 0.5, 1.25, 0.07, 2 ** 32, 2 ** 53, "", " ", "a", "b", "A", "ab", " a ", " ab ", "a b", "abc", "abcd",
  "a.", "a-1", "é", "😀", "a😀", "YQ==", "a@b.co", " A@b.co ", "Yes", "a@b-.co", "a..b@c.de", ".a@b.co", "a'@b.co", "a@b", "https://a.example/", "+4912345678",
  "123e4567-e89b-42d3-a456-426614174000", "123e4567-e89b-02d3-c456-426614174000", "00000000-0000-0000-0000-000000000000",
  "cabcdefg", "cABCDEFGH", "01ARZ3NDEKTSV4RRFFQ69G5FAV", "81ARZ3NDEKTSV4RRFFQ69G5FAV", "V1StGXR8_Z5jdHi6B-myT", "10.0.0.1", "10.0.0.01",
  "10.0.0.0/33", "10.0.0.0/8", "2024-02-29", "2100-02-29", "2000-02-29", "2023-04-31", "08:30", "08:30:06", "08:30:06.5", "24:00:00",
  "2024-01-31T08:30Z", "2024-01-31T08:30:06Z", "2024-01-31T08:30:06.123Z", "2024-01-31T08:30:06", "2024-01-31T08:30",
  "2024-01-31T08:30:06+01:00", "2024-01-31T08:30:06+0100", "2024-01-31t08:30:06z",
];

/** A value that mostly has the shape that `schema` asks for, so that the checks deep inside are reached. */
export function valueNear(schema, root, random, depth = 0) {
  const { pick, chance, some } = random;
  const part = (inner) => valueNear(inner ?? {}, root, random, depth + 1);
  if (depth > 8 || chance(0.05)) return pick([pick(SCALARS), [], {}, { a: pick(SCALARS) }]);
  if (schema.$ref) return part(root.definitions[schema.$ref.split("/").pop()]);
  if (schema.anyOf ?? schema.oneOf) return part(pick(schema.anyOf ?? schema.oneOf));
  if (schema.allOf && !schema.type) {
    const parts = schema.allOf.map(part);
    return parts.every((it) => it?.constructor === Object) ? Object.assign({}, ...parts) : parts[0];
  }
  if ((schema.enum || "const" in Object(schema)) && chance(0.8)) return pick(schema.enum ?? [schema.const]);
  switch (pick([schema.type].flat())) {
    case "object": {
      const keys = [...Object.keys(schema.properties ?? {}).filter(() => chance(0.85)), ...["c", "ab"].filter(() => chance(0.2))];
      return Object.fromEntries(keys.map((key) => [key, part(schema.properties?.[key] ?? schema.additionalProperties)]));
    }
    case "array":
      return Array.isArray(schema.items)
        ? [...schema.items, schema.additionalItems].map(part).slice(0, pick([0, 1, 2, 2, 3]))
        : some(4, () => part(schema.items)).slice(1);
    case "string": {
      const strings = SCALARS.filter((it) => typeof it === "string");
      const fitting = strings.filter((it) => new RegExp(schema.pattern ?? "^.{0,3}$", "u").test(it));
      return pick(fitting.length > 0 && chance(0.7) ? fitting : strings);
    }
    case "number":
    case "integer":
      return pick(SCALARS.filter((it) => typeof it === "number"));
    case "boolean":
      return true;
    case "null":
      return null;
    default:
      return pick(SCALARS);
  }
}
