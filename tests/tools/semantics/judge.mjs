// Judges the schemas in out/<file>/<symbol>.json against the compiler: node judge.mjs strict|lax FILE.ts…
//
// A value made from the compiler's type, and that it accepts, must pass the schema. A value that passes the schema
// must be accepted by the compiler. Other values prove nothing, since the compiler allows excess properties in some
// places. Prints { types, values, faults, uncompilable } as JSON.
import fs from "node:fs";
import path from "node:path";
import Ajv from "ajv";
import ts from "typescript";
import { NONE, Sampler } from "./samples.mjs";

const SAMPLES = 10;
const OPTIONS = {
  strict: process.argv[2] === "strict",
  skipLibCheck: true,
  noEmit: true,
  types: [],
  target: ts.ScriptTarget.ES2023,
  module: ts.ModuleKind.ESNext,
  moduleResolution: ts.ModuleResolutionKind.Bundler,
};
const { TypeFlags } = ts;

const host = ts.createCompilerHost(OPTIONS);
const parsed = new Map();
const parse = host.getSourceFile;
host.getSourceFile = (name, ...rest) => parsed.get(name) ?? parsed.set(name, parse(name, ...rest)).get(name);

/** Whether every value of `type` is JSON, so that the compiler can judge all that the schema accepts. */
function isPlain(sampler, type, seen = new Set()) {
  if (seen.has(type)) return true;
  seen.add(type);
  sampler.noteEnum(type);
  const { checker } = sampler;
  const all = (types) => types.every((inner) => isPlain(sampler, inner, seen));
  const takesUndefined = (it) => (it.isUnion() ? it.types : [it]).some((member) => member.flags & TypeFlags.VoidLike);
  if (seen.size > 20000 || type.flags & (TypeFlags.BigIntLike | TypeFlags.ESSymbolLike | TypeFlags.TypeParameter)) return false;
  if (type.isUnion()) return all(type.types);
  if (type.isIntersection() && type.types.some((part) => !(part.flags & (TypeFlags.Object | TypeFlags.NonPrimitive)))) {
    return type.types.every((part) => !(part.flags & TypeFlags.Object) || checker.typeToString(part) === "{}");
  }
  if (!(type.flags & (TypeFlags.Object | TypeFlags.Intersection))) return true;
  if (checker.isArrayLikeType(type)) return all([type.getNumberIndexType() ?? checker.getNeverType()]);
  const required = type.getProperties().filter((it) => !(it.flags & ts.SymbolFlags.Optional));
  const isAbsent = (it) => takesUndefined(it) || checker.isTypeAssignableTo(it, checker.getNeverType());
  return (
    sampler.isData(type) &&
    !required.some((it) => isAbsent(checker.getTypeOfSymbol(it))) &&
    all(type.getProperties().map((it) => checker.getTypeOfSymbol(it))) &&
    all(checker.getIndexInfosOfType(type).map((index) => index.type))
  );
}

function linesWithErrors(program, file) {
  const diagnostics = [...program.getSyntacticDiagnostics(file), ...program.getSemanticDiagnostics(file)];
  return new Map(diagnostics.map((it) => [file.getLineAndCharacterOfPosition(it.start).line, ts.flattenDiagnosticMessageText(it.messageText, " ")]));
}

function trialsOf(sampler, file, symbol) {
  const type = sampler.checker.getDeclaredTypeOfSymbol(symbol);
  const written = symbol.declarations[0].getText();
  sampler.enumTexts.clear();
  const trial = (value, passes, note = "") => ({ file, name: symbol.name, written, source: sampler.source(value), passes, note });
  const times = (make) => Array.from({ length: SAMPLES }, make).filter((value) => value !== NONE);
  const members = type.isUnion() ? type.types.slice(0, 40).map((it) => sampler.ofType(it)).filter((it) => it !== NONE) : [];
  const own = [...members, ...times(() => sampler.ofType(type))];
  const output = path.join("out", path.parse(file).name, `${symbol.name}.json`);
  if (!fs.existsSync(output)) return own.slice(0, 1).map((value) => trial(value, false, "no schema: "));
  const schema = JSON.parse(fs.readFileSync(output, "utf8"));
  const settings = { strict: false, validateFormats: false, logger: false, inlineRefs: false, ownProperties: true };
  const passes = new Ajv({ ...settings, validateSchema: false, meta: false, code: { optimize: false } }).compile(schema);
  const near = [...times(() => sampler.ofSchema(schema, schema)), ...[...own, ...own, null].map((it) => sampler.mutated(it))];
  const trials = new Map();
  for (const value of isPlain(sampler, type) ? [...own, ...near] : own.filter((it) => !passes(it))) {
    const text = JSON.stringify(value);
    if (!trials.has(text) && (passes(value) || own.includes(value))) trials.set(text, trial(value, passes(value)));
  }
  return [...trials.values()];
}

const files = process.argv.slice(3).map((file) => path.resolve(file));
const program = ts.createProgram(files, OPTIONS, host);
const sampler = new Sampler(program.getTypeChecker());
const report = { types: 0, values: 0, faults: [], uncompilable: [] };
const trials = [];
for (const file of files) {
  const source = program.getSourceFile(file);
  const errors = linesWithErrors(program, source);
  report.uncompilable.push(...[...errors].map(([line, message]) => `${path.basename(file)}:${line + 1}: ${message}`));
  for (const statement of source.statements) {
    const isType = ts.isTypeAliasDeclaration(statement) || ts.isInterfaceDeclaration(statement);
    const isExported = ts.getCombinedModifierFlags(statement) & ts.ModifierFlags.Export;
    if (!isType || !isExported || errors.has(source.getLineAndCharacterOfPosition(statement.getStart()).line)) continue;
    report.types++;
    trials.push(...trialsOf(sampler, file, sampler.checker.getSymbolAtLocation(statement.name)));
  }
}

const assignments = path.resolve("assignments.ts");
const lines = trials.map(({ file, name, source }, at) => `export const v${at}: import(${JSON.stringify(file.slice(0, -3))}).${name} = ${source};`);
fs.writeFileSync(assignments, lines.join("\n"));
const checked = ts.createProgram([assignments], OPTIONS, host);
const refusals = linesWithErrors(checked, checked.getSourceFile(assignments));
const failed = new Set();
for (const [at, { file, written, source, passes, note }] of trials.entries()) {
  const subject = `${path.basename(file)}: ${written}`;
  report.values++;
  if (passes !== refusals.has(at) || failed.has(subject)) continue;
  failed.add(subject);
  const verdict = passes ? `accepts ${source}, but: ${refusals.get(at)}` : `rejects ${source}`;
  report.faults.push(`${subject}: ${note}${verdict}`);
}
console.log(JSON.stringify(report, null, 2));
