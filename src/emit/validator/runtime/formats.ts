// The string formats of JSON Schema. No pattern repeats a group: engines keep a stack entry for each round of one.

export const DATE_FORMAT = /^(\d{4})-(\d\d)-(\d\d)$/;

export function isDateText(text: string): boolean {
  const [, year = 0, month = 0, day = 0] = DATE_FORMAT.exec(text)?.map(Number) ?? [];
  const leap = year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0);
  const days = [31, leap ? 29 : 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31][month - 1] ?? 0;
  return day >= 1 && day <= days;
}

export const TIME_FORMAT =
  /^([01]\d|2[0-3]):([0-5]\d):([0-5]\d|60)(?:\.\d+)?(?:z|([+-])([01]\d|2[0-3]):([0-5]\d))$/i;

export function isTimeText(text: string): boolean {
  const parts = TIME_FORMAT.exec(text);
  if (parts?.[3] !== "60") return parts !== null;
  // A leap second can only end the last minute of a day in UTC.
  const offset = (Number(parts[5] ?? 0) * 60 + Number(parts[6] ?? 0)) * (parts[4] === "-" ? -1 : 1);
  return (Number(parts[1]) * 60 + Number(parts[2]) - offset + 1) % 1440 === 0;
}

export function isDateTimeText(text: string): boolean {
  return (
    (text[10] === "T" || text[10] === "t") &&
    isDateText(text.slice(0, 10)) &&
    isTimeText(text.slice(11))
  );
}

export const DURATION_FORMAT =
  /^P(?:\d+W|(?!$)(?:\d+Y)?(?:\d+M)?(?:\d+D)?(?:T(?!$)(?:\d+H)?(?:\d+M)?(?:\d+S)?)?)$/;

export function isDurationText(text: string): boolean {
  return DURATION_FORMAT.test(text);
}

export const LABEL_FORMAT = /^(?!-)[a-z\d-]{1,63}$/i;

export function isHostnameText(text: string): boolean {
  return (
    text.length <= 253 &&
    text.split(".").every((label) => LABEL_FORMAT.test(label) && !label.endsWith("-"))
  );
}

export const OCTET_FORMAT = /^(?:25[0-5]|2[0-4]\d|1\d\d|[1-9]?\d)$/;

export function isIpv4Text(text: string): boolean {
  const octets = text.split(".", 5);
  return octets.length === 4 && octets.every((octet) => OCTET_FORMAT.test(octet));
}

export function isIpv6Text(text: string): boolean {
  if (text.length > 45) return false;
  const last = text.lastIndexOf(":") + 1;
  const halves = (isIpv4Text(text.slice(last)) ? `${text.slice(0, last)}0:0` : text).split("::");
  const groups = halves.flatMap((half) => (half === "" ? [] : half.split(":")));
  const complete =
    halves.length === 1 ? groups.length === 8 : halves.length === 2 && groups.length < 8;
  return complete && groups.every((group) => /^[\da-f]{1,4}$/i.test(group));
}

export const MAILBOX_FORMAT = /^(?:(?!\.|.*\.\.|.*\.$)[\w.!#$%&'*+/=?^`{|}~-]+|"[ -~]*")$/;

export function isEmailText(text: string): boolean {
  const at = text.lastIndexOf("@");
  if (at < 1 || text.length > 320 || !MAILBOX_FORMAT.test(text.slice(0, at))) return false;
  const domain = text.slice(at + 1);
  if (!domain.startsWith("[") || !domain.endsWith("]")) return isHostnameText(domain);
  return domain.startsWith("[IPv6:")
    ? isIpv6Text(domain.slice(6, -1))
    : isIpv4Text(domain.slice(1, -1));
}

export const URI_PARTS = /^(?:([^:/?#]*):)?(?:\/\/([^/?#]*))?([^#]*)(?:#([^]*))?$/;

export const URI_AUTHORITY =
  /^(?:[\w.~!$&'()*+,;=%:-]*@)?(?:\[([^\]]*)\]|[\w.~!$&'()*+,;=%-]*)(?::\d*)?$/;

export function isUriReferenceText(text: string): boolean {
  const [, scheme = "a", authority = "", path = "", fragment = ""] = URI_PARTS.exec(text) ?? [];
  const host = URI_AUTHORITY.exec(authority);
  if (host === null || !/^[a-z][a-z\d+.-]*$/i.test(scheme) || /%(?![\da-f]{2})/i.test(text))
    return false;
  const address = host[1];
  if (
    address !== undefined &&
    !isIpv6Text(address) &&
    !/^v[\da-f]+\.[\w.~!$&'()*+,;=:-]+$/i.test(address)
  )
    return false;
  return /^[\w.~!$&'()*+,;=%:@/?-]*$/.test(path + fragment);
}

export function isUriText(text: string): boolean {
  return /^[^:/?#]+:/.test(text) && isUriReferenceText(text);
}

/** Escapes what an international address may hold and an ASCII one may not. */
export function escapeNonAscii(text: string): string {
  return text.replace(/[\u00a0-\uffef]/g, "%80");
}

export function isIriText(text: string): boolean {
  return isUriText(escapeNonAscii(text));
}

export function isIriReferenceText(text: string): boolean {
  return isUriReferenceText(escapeNonAscii(text));
}

export function isUriTemplateText(text: string): boolean {
  const isVariable = (variable: string) => /^[\w%][\w%.]*(?::[1-9]\d{0,3}|\*)?$/.test(variable);
  const isLiteral = (literal: string) =>
    /^[\w!#$%&'()*+,./:;=?@[\]~-]*$/.test(escapeNonAscii(literal));
  const parts = text.split(/\{[+#./;?&=,!@|]?([^{}]*)\}/);
  return parts.every((part, index) =>
    index % 2 === 0 ? isLiteral(part) : part.split(",").every(isVariable),
  );
}

export const UUID_FORMAT = /^[\da-f]{8}-[\da-f]{4}-[\da-f]{4}-[\da-f]{4}-[\da-f]{12}$/i;

export function isUuidText(text: string): boolean {
  return UUID_FORMAT.test(text);
}

export function isJsonPointerText(text: string): boolean {
  return (text === "" || text.startsWith("/")) && !/~(?![01])/.test(text);
}

export function isRelativeJsonPointerText(text: string): boolean {
  const rest = text.replace(/^(?:0|[1-9]\d*)/, "");
  return rest !== text && (rest === "#" || isJsonPointerText(rest));
}

export function isRegexText(text: string): boolean {
  try {
    return new RegExp(text) instanceof RegExp;
  } catch {
    return false;
  }
}
