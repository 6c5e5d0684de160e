// The benchmark's data: seeded, and parsed from JSON as a request's body would be.

let state = 1;

/** @param {number} limit @returns {number} a whole number below `limit` */
function below(limit) {
  state = (state * 48271) % 2147483647;
  return state % limit;
}

/** @template T @param {T[]} choices @returns {T} */
const pick = (choices) => /** @type {T} */ (choices[below(choices.length)]);
/** @template T @param {number} most @param {() => T} make @returns {T[]} */
const some = (most, make) => Array.from({ length: 1 + below(most) }, make);
const word = () => below(2 ** 30).toString(36);
const maybeWord = () => pick([word(), undefined]);
const money = () => ({ amount: below(100_000) / 100, currency: pick(["EUR", "USD", "JPY"]) });

const address = () => ({
  street: word(),
  city: word(),
  zip: maybeWord(),
  position: { latitude: below(9000) / 100, longitude: below(18_000) / 100 },
});

const line = () =>
  pick([
    { kind: "product", sku: word(), quantity: below(9), price: money() },
    { kind: "service", hours: below(80) / 2, rate: money(), remote: below(2) === 0 },
    { kind: "discount", percent: below(50), code: maybeWord() },
    { kind: "bundle", name: word(), parts: some(3, () => ({ sku: word(), quantity: below(9) })) },
  ]);

const order = () => ({
  id: word(),
  status: pick(["open", "paid", "shipped", "cancelled"]),
  customer: { name: word(), tags: some(3, word), billing: address(), shipping: pick([address(), null]) },
  lines: /** @type {object[]} */ (some(8, line)),
  payment: pick([
    { method: "card", last4: word(), expires: { month: 1 + below(12), year: 2030 } },
    { method: "transfer", iban: word() },
    { method: "invoice", days: 30, address: address() },
  ]),
  note: maybeWord(),
});

/** @param {number} count @param {boolean} valid if false, the last line of each order is wrong @returns {unknown[]} */
export function orders(count, valid) {
  const made = Array.from({ length: count }, order);
  if (!valid) for (const { lines } of made) lines.push({ kind: "discount", percent: "ten" });
  return JSON.parse(JSON.stringify(made));
}
