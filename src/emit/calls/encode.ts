// Writes parameters and form bodies in OpenAPI's styles.

/** Writes one parameter as `name=value` pairs that are ready for a URL. */
export type QueryStyle = (name: string, value: unknown) => string[];

export function toText(value: unknown): string {
  if (value instanceof Date) return value.toISOString();
  if (value === null) return "";
  return typeof value === "object" ? JSON.stringify(value) : String(value);
}

export function hasFields(value: unknown): value is object {
  return typeof value === "object" && value !== null && !Array.isArray(value) && !(value instanceof Date);
}

export function fieldsOf(value: object | undefined): [string, unknown][] {
  return Object.entries(value ?? {}).filter(([, field]) => field !== undefined && field !== null);
}

export function itemsOf(value: unknown): unknown[] {
  return Array.isArray(value) ? value : [value];
}

export function percentEncode(value: unknown): string {
  return encodeURIComponent(toText(value));
}

/** Leaves the reserved characters alone, but for those that would end the value. */
export function keepReserved(value: unknown): string {
  return percentEncode(value).replace(/%(?:24|2C|2F|3A|3B|3D|3F|40)|%25(?=[\dA-Fa-f]{2})/g, decodeURIComponent);
}

/** The items of an array or the fields of an object, which are `name=value` when exploded. */
export function partsOf(value: unknown, explode: boolean, encode: (value: unknown) => string): string[] {
  if (!hasFields(value)) return itemsOf(value).map(encode);
  return fieldsOf(value).map((field) => field.map(encode).join(explode ? "=" : ","));
}

/** Refuses a value that would send the request to another route. */
export function inPath(value: unknown, text: string): string {
  if (value === undefined || text === "" || /(?:^|\/)\.\.?(?:\/|$)/.test(text)) {
    throw new TypeError(`${JSON.stringify(value)} cannot be a path parameter`);
  }
  return text;
}

export function pathSegment(value: unknown, explode = false): string {
  return inPath(value, partsOf(value, explode, percentEncode).join(","));
}

export function pathLabel(value: unknown, explode = false): string {
  return inPath(value, "." + partsOf(value, explode, percentEncode).join(explode ? "." : ","));
}

export function pathMatrix(name: string, value: unknown, explode = false): string {
  const pairs = (explode ? exploded() : joined(","))(name, value);
  return inPath(value, ";" + pairs.map((pair) => pair.replace(/=$/, "")).join(";"));
}

/** The rest of a path, whose slashes stay. */
export function pathRest(value: unknown): string {
  return value === "" ? "" : inPath(value, toText(value).split("/").map(percentEncode).join("/"));
}

export function pathOptional(value: unknown): string {
  return value === undefined ? "" : "/" + pathSegment(value);
}

/** `id=3&id=4` for an array, and `role=admin&name=Al` for an object. */
export function exploded(encode = percentEncode): QueryStyle {
  return (name, value) => {
    const parts = partsOf(value, true, encode);
    return hasFields(value) ? parts : parts.map((part) => `${percentEncode(name)}=${part}`);
  };
}

/** `id=3,4` for an array, and `id=role,admin,name,Al` for an object. */
export function joined(separator: string, encode = percentEncode): QueryStyle {
  return (name, value) => {
    const parts = hasFields(value) ? fieldsOf(value).flat() : itemsOf(value);
    return parts.length === 0 ? [] : [`${percentEncode(name)}=${parts.map(encode).join(separator)}`];
  };
}

/** `id[role]=admin&id[name]=Al`. */
export function deepObject(encode = percentEncode): QueryStyle {
  return function write(name, value): string[] {
    if (hasFields(value)) return fieldsOf(value).flatMap(([key, field]) => write(`${name}[${key}]`, field));
    if (Array.isArray(value)) return value.flatMap((item, index) => write(`${name}[${index}]`, item));
    return [`${percentEncode(name)}=${encode(value)}`];
  };
}

export function asJson(name: string, value: unknown): string[] {
  return [`${percentEncode(name)}=${percentEncode(JSON.stringify(value))}`];
}

export function pairsOf(values: object | undefined, styles: [string, QueryStyle][]): string[] {
  const styleOf = new Map(styles);
  return fieldsOf(values).flatMap(([name, value]) => (styleOf.get(name) ?? exploded())(name, value));
}

export function withQuery(path: string, values: object | undefined, ...styles: [string, QueryStyle][]): string {
  const pairs = pairsOf(values, styles);
  return pairs.length === 0 ? path : path + (path.includes("?") ? "&" : "?") + pairs.join("&");
}

export function explodedHeader(value: unknown): string {
  return partsOf(value, true, toText).join(",");
}

export function headerValues(
  values: object | undefined,
  ...styles: [string, (value: unknown) => string][]
): Record<string, string> {
  const styleOf = new Map(styles);
  const write = (name: string, value: unknown) => styleOf.get(name)?.(value) ?? partsOf(value, false, toText).join(",");
  return Object.fromEntries(fieldsOf(values).map(([name, value]) => [name.toLowerCase(), write(name, value)]));
}

export function cookieHeader(values: object | undefined, ...styles: [string, QueryStyle][]): Record<string, string> {
  const pairs = pairsOf(values, styles);
  return pairs.length === 0 ? {} : { cookie: pairs.join("; ") };
}

export function contentType(body: unknown, type: string): Record<string, string> {
  return body === undefined ? {} : { "content-type": type };
}

export function formBody(body: unknown, ...styles: [string, QueryStyle][]): string | undefined {
  if (body === undefined) return undefined;
  return hasFields(body) ? pairsOf(body, styles).join("&") : toText(body);
}

/** An array becomes one part per item, unless its part is JSON. */
export function multipartBody(body: unknown, ...mediaTypes: [string, string][]): FormData | undefined {
  if (body instanceof FormData) return body;
  if (!hasFields(body)) return undefined;
  const typeOf = new Map(mediaTypes);
  const form = new FormData();
  for (const [name, value] of fieldsOf(body)) {
    const type = typeOf.get(name);
    if (type !== undefined && /[/+]json\b/.test(type) && !(value instanceof Blob)) {
      form.append(name, new Blob([JSON.stringify(value)], { type }));
      continue;
    }
    for (const item of itemsOf(value)) {
      if (!(item instanceof Blob)) form.append(name, toText(item));
      else if (type === undefined || item.type !== "") form.append(name, item);
      else form.append(name, new Blob([item], { type }), (item as Blob & { name?: string }).name ?? "blob");
    }
  }
  return form;
}
