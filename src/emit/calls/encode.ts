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

export function pathScalar(value: unknown): string {
  return inPath(value, percentEncode(value));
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

/** `id=3&id=4` for an array, and `role=admin&name=Al` for an object, whose lists repeat their keys too. */
export function exploded(encode = percentEncode): QueryStyle {
  return (name, value) =>
    fieldsOf(hasFields(value) ? value : { [name]: value }).flatMap(([key, field]) =>
      itemsOf(field).map((item) => `${percentEncode(key)}=${encode(item)}`),
    );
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

export function pairsOf(values: object | undefined, styles: [string, QueryStyle][] = [], usual = exploded()): string[] {
  const styleOf = new Map(styles);
  return fieldsOf(values).flatMap(([name, value]) => (styleOf.get(name) ?? usual)(name, value));
}

export function withQuery(path: string, values: object | undefined, ...styles: [string, QueryStyle][]): string {
  const pairs = pairsOf(values, styles);
  return pairs.length === 0 ? path : path + (path.includes("?") ? "&" : "?") + pairs.join("&");
}

export function withWholeQuery(path: string, value: unknown, encode: (value: unknown) => string): string {
  return value === undefined ? path : `${path}?${encode(value)}`;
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

/** For an operation that declares no header, so that every value is text. */
export function textHeaders(values: object | undefined): Record<string, string> {
  return Object.fromEntries(fieldsOf(values).map(([name, value]) => [name.toLowerCase(), String(value)]));
}

/** Escapes only what would end the cookie. */
export function cookieText(value: unknown): string {
  return toText(value).replace(/;/g, "%3B");
}

/** Adds `name=value` pairs to a `Cookie` header, in place of the cookies that have their names. */
export function withCookies(header: string | null | undefined, pairs: string[]): string {
  const isKept = (old: string) => old && !pairs.some((pair) => pair.startsWith(`${old.split("=")[0]}=`));
  return [...(header ?? "").split(/; */).filter(isKept), ...pairs].join("; ");
}

export function addCookies(headers: Record<string, string>, pairs: string[]): Record<string, string> {
  return pairs.length === 0 ? headers : { ...headers, cookie: withCookies(headers["cookie"], pairs) };
}

export function contentType(body: unknown, type: string): Record<string, string> {
  return body === undefined ? {} : { "content-type": type };
}

/** A multipart body has its own type, which names its boundary. */
export function withoutContentType(headers: Record<string, string>): Record<string, string> {
  return Object.fromEntries(Object.entries(headers).filter(([name]) => name !== "content-type"));
}

/** An object that has no style is JSON under its own name. */
export function formBody(body: unknown, ...styles: [string, QueryStyle][]): string | undefined {
  if (body === undefined) return undefined;
  const usual: QueryStyle = (name, value) => (hasFields(value) ? asJson : exploded())(name, value);
  return hasFields(body) ? pairsOf(body, styles, usual).join("&") : toText(body);
}

export type BodyPart = [name: string, content: string | Blob, type?: string | undefined];

/** Makes the parts of one field of a multipart body. */
export type PartStyle = (name: string, value: unknown) => BodyPart[];

/** One part for each item of an array. An object is JSON, and a Blob keeps a type of its own. */
export function partsAs(type?: string): PartStyle {
  return (name, value) =>
    itemsOf(value).map((item) => {
      if (item instanceof Blob) return [name, item, item.type === "" ? type : undefined];
      return [name, toText(item), type ?? (hasFields(item) || Array.isArray(item) ? "application/json" : undefined)];
    });
}

/** The whole value as one file of JSON. */
export function jsonPart(type: string): PartStyle {
  return (name, value) => [[name, value instanceof Blob ? value : new Blob([JSON.stringify(value)], { type })]];
}

/** A part for each pair that the style would write in a query. */
export function styledParts(style: QueryStyle): PartStyle {
  return (name, value) => {
    if (itemsOf(value).some((item) => item instanceof Blob)) return partsAs()(name, value);
    return style(name, value).map((pair) => pair.split("=").map(decodeURIComponent) as BodyPart);
  };
}

/** For a multipart body whose fields are files, scalars and lists of them, and state no encoding. */
export function flatFormData(body: unknown): FormData | undefined {
  if (body instanceof FormData) return body;
  if (!hasFields(body)) return undefined;
  const form = new FormData();
  for (const [name, value] of fieldsOf(body)) {
    for (const item of itemsOf(value)) form.append(name, item instanceof Blob ? item : toText(item));
  }
  return form;
}

export function multipartBody(body: unknown, type: string, ...styles: [string, PartStyle][]): FormData | Blob | undefined {
  if (body instanceof FormData) return body;
  if (!hasFields(body)) return undefined;
  const styleOf = new Map(styles);
  const parts = fieldsOf(body).flatMap(([name, value]) => (styleOf.get(name) ?? partsAs())(name, value));
  // A FormData can give a part a type only by making it a file, which servers treat differently.
  const isTypedText = ([, content, stated = "text/plain"]: BodyPart) => typeof content === "string" && stated !== "text/plain";
  if (type !== "multipart/form-data" || parts.some(isTypedText)) return writeParts(type, parts);
  const form = new FormData();
  for (const [name, content, stated] of parts) {
    if (typeof content === "string" || !stated) form.append(name, content);
    else form.append(name, new Blob([content], { type: stated }), fileName(content));
  }
  return form;
}

export function fileName(file: Blob): string {
  return (file as { name?: string }).name ?? "blob";
}

export function writeParts(type: string, parts: BodyPart[]): Blob {
  const boundary = [0, 0, 0].map(() => Math.random().toString(36).slice(2)).join("");
  const quoted = (text: string) => `"${text.replace(/["\r\n]/g, encodeURIComponent)}"`;
  const chunks = parts.flatMap(([name, content, stated]) => {
    let head = `--${boundary}\r\nContent-Disposition: form-data; name=${quoted(name)}`;
    if (content instanceof Blob) {
      head += `; filename=${quoted(fileName(content))}`;
      stated ??= content.type || "application/octet-stream";
    }
    return [`${head}${stated ? `\r\nContent-Type: ${stated}` : ""}\r\n\r\n`, content, "\r\n"];
  });
  return new Blob([...chunks, `--${boundary}--\r\n`], { type: `${type}; boundary=${boundary}` });
}
