// An editor without a screen, on the protocol library of VS Code's own client.
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { EventEmitter, once } from "node:events";
import { pathToFileURL } from "node:url";
import * as lsp from "vscode-languageserver-protocol/node";
import { BINARY, project, until } from "./project.mjs";

/** The text without its `^`, and the position of that. */
export function marked(text) {
  const lines = text.slice(0, text.indexOf("^")).split(/\r\n?|\n/);
  return [text.replace("^", ""), { line: lines.length - 1, character: lines.at(-1).length }];
}

/** A diagnostic or a location as `line:start-end`. */
export const span = ({ range: { start, end } }) => `${start.line}:${start.character}-${end.character}`;

export async function editor(context, files, { flags = [], prepare = (it) => it.root } = {}) {
  const folder = project(files);
  const root = prepare(folder);
  const uri = (name) => pathToFileURL(`${root}/${name}`).href;
  const server = spawn(BINARY, ["lsp", "--stdio", ...flags]);
  const [ended, news, shown, versions] = [once(server, "close"), new EventEmitter(), new Map(), new Map()];
  let log = "";
  server.stderr.on("data", (text) => (log += text));

  const link = lsp.createProtocolConnection(server.stdout, server.stdin);
  link.onNotification(lsp.PublishDiagnosticsNotification.type, (published) => {
    shown.set(published.uri, published);
    news.emit("news");
  });
  link.listen();
  await link.sendRequest(lsp.InitializeRequest.type, { processId: process.pid, rootUri: uri(""), capabilities: {} });
  await link.sendNotification(lsp.InitializedNotification.type, {});
  context.after(async () => {
    await link.sendRequest(lsp.ShutdownRequest.type);
    await link.sendNotification(lsp.ExitNotification.type);
    assert.deepEqual([(await ended)[0], log], [0, ""]);
  });

  const problems = (name) => shown.get(uri(name))?.diagnostics ?? [];

  /** Resolves to the file's diagnostics, once the server has checked this version. */
  async function send(type, name, fields, more) {
    const version = (versions.get(name) ?? 0) + 1;
    versions.set(name, version);
    shown.delete(uri(name));
    await link.sendNotification(type, { textDocument: { uri: uri(name), version, ...fields }, ...more });
    await until(news, () => assert.equal(shown.get(uri(name))?.version, version));
    // Requests are answered in order, so by now the diagnostics of other files have come too.
    await ask(lsp.HoverRequest.type, name, { line: 0, character: 0 });
    return problems(name);
  }
  const ask = (type, name, position) => link.sendRequest(type, { textDocument: { uri: uri(name) }, position });
  const change = (name, ...contentChanges) => send(lsp.DidChangeTextDocumentNotification.type, name, {}, { contentChanges });

  /** Gives a buffer this text, and opens it first if need be. */
  const type = (name, text = folder.read(name)) =>
    versions.has(name)
      ? change(name, { text })
      : send(lsp.DidOpenTextDocumentNotification.type, name, { languageId: "", text });

  async function askAt(request, name, text) {
    const [plain, position] = marked(text);
    await type(name, plain);
    return ask(request, name, position);
  }

  return {
    ...folder,
    link,
    uri,
    type,
    change,
    problems,
    spans: (name) => problems(name).map(span),
    becomes: (name, spans) => until(news, () => assert.deepEqual(problems(name).map(span), spans)),
    close(name) {
      versions.delete(name);
      return link.sendNotification(lsp.DidCloseTextDocumentNotification.type, { textDocument: { uri: uri(name) } });
    },
    definition: (name, text) => askAt(lsp.DefinitionRequest.type, name, text),
    hover: (name, text) => askAt(lsp.HoverRequest.type, name, text),
    complete: (name, text) => askAt(lsp.CompletionRequest.type, name, text),
  };
}
