// With no arguments, writes a class for each decorator to `model.ts`. With the lines of the warnings, compares
// class-validator's verdicts on the other classes with those of `checks.mjs`.

import assert from "node:assert/strict";
import fs from "node:fs";

import * as rules from "class-validator";

const STRINGS = [
  "", "a", "A", "ab", "abc", "a.", "a😀", "1", "-1.5", "1.", "a@b.co", "a@b", "a@b.c", "a@[10.0.0.1]", "a.com", "a.123",
  "507f1f77bcf86cd799439011", "123e4567-e89b-42d3-a456-426614174000", "123e4567-e89b-02d3-c456-426614174000",
  "00000000-0000-0000-0000-000000000000", "10.0.0.1", "10.0.0.01", "::1",
];
const VALUES = {
  string: STRINGS,
  "string | null": [...STRINGS, null],
  number: [0, 1, 2, 3, -1, 0.5],
  "string[]": [[], ["a"], ["a", "a"], ["ab", "cd"]],
  "{ id: number }[]": [[{ id: 1 }, { id: 1 }]],
};

/** The type of a property, and its decorators with their arguments. Those that differ from their schemas come first. */
const CASES = [
  ["string | null", ["IsString"]],
  ["string | undefined", ["MinLength", 2]],
  ["string | number", ["IsString"]],
  ["unknown", ["IsNumber"]],
  ["string", ["Matches", "^a.$"]],
  ["string", ["IsRFC3339"]],
  ...[
    ["IsNotEmpty"], ["MinLength", 2], ["MaxLength", 2], ["Length", 1, 2], ["Matches", "^a", "i"], ["Contains", "."],
    ["IsAlpha"], ["IsAlphanumeric"], ["IsNumberString"], ["IsMongoId"], ["IsEmail"], ["IsFQDN"], ["IsUUID"], ["IsUUID", "4"],
    ["IsUUID", "loose"], ["IsIP", 4], ["IsIP", 6], ["IsIn", ["a"]], ["IsNotIn", ["a"]], ["Equals", "a"], ["NotEquals", "a"],
  ].map((decorator) => ["string", decorator]),
  ...[["IsInt"], ["Min", 1], ["Max", 1], ["IsPositive"], ["IsNegative"], ["IsDivisibleBy", 2]].map((it) => ["number", it]),
  ...[["ArrayMinSize", 2], ["ArrayMaxSize", 1], ["ArrayNotEmpty"], ["ArrayUnique"]].map((it) => ["string[]", it]),
  ["string[]", ["MinLength", 2, { each: true }]],
  ["{ id: number }[]", ["ArrayUnique"]],
  ...[["IsIn", ["a"]], ["Equals", "a"], ["MinLength", 2]].map((it) => ["string | null", ["IsOptional"], it]),
];

const warnedLines = process.argv.slice(2).map(Number);
if (warnedLines.length === 0) {
  const written = ([name, ...given]) => `@rules.${name}(${JSON.stringify(given).slice(1, -1)})`;
  const classes = CASES.map(([type, ...all], index) => `export class C${index} { ${all.map(written).join(" ")} value!: ${type} }`);
  fs.writeFileSync("model.ts", ['import * as rules from "class-validator";', ...classes].join("\n"));
} else {
  const checks = await import("./checks.mjs");
  for (const [index, [type, ...decorators]] of CASES.entries()) {
    if (warnedLines.includes(index + 2)) continue;
    const Model = class {};
    for (const [name, ...given] of decorators) rules[name](...given)(Model.prototype, "value");
    for (const value of VALUES[type]) {
      const isValid = rules.validateSync(Object.assign(new Model(), { value })).length === 0;
      assert.equal(checks[`isC${index}`]({ value }), isValid, JSON.stringify({ decorators, value }));
    }
  }
  console.log("no differences");
}
