import { parseSignup, validateSignup } from "./signup.validator.js";

const signup = parseSignup(`{
  "email": "ann@example.com", "name": "Ann", "plan": { "kind": "free" },
  "trialEnds": "2030-01-31T00:00:00Z", "isAdmin": true
}`);
// `trialEnds` is a Date, and `isAdmin` is gone.
console.log(signup.trialEnds?.getUTCFullYear(), Object.keys(signup));

const result = validateSignup({ email: "ann", name: "Ann", plan: { kind: "team", seats: 1 } });
if (!result.success) {
  for (const { path, message } of result.issues) console.log(`${path.join(".")}: ${message}`);
}
