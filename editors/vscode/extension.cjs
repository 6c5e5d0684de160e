// Starts `schema-autogen lsp` for each workspace folder that has a config or a `tsschema:` address.
"use strict";

const path = require("node:path");
const vscode = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");
const { findBinary } = require("./binary.cjs");

const NAME = "schema-autogen";
const CONFIGS = "**/*.schema.autogen{,.json,.yaml,.yml}";
const DATA = ["json", "jsonc", "yaml"].map((language) => ({ scheme: "file", language }));

/** @type {Map<string, Promise<LanguageClient | undefined>>} By the URI of the folder. */
const clients = new Map();

/**
 * @param {vscode.WorkspaceFolder} folder
 * @param {vscode.Uri} reason The file that needs the server. In a monorepo the package may be installed beside it.
 */
async function start(folder, reason) {
  const [settings, cwd] = [vscode.workspace.getConfiguration("schemaAutogen", folder), folder.uri.fsPath];
  const stated = settings.get("path", "");
  const command = stated ? path.resolve(cwd, stated) : findBinary([path.dirname(reason.fsPath), cwd]);
  if (command === undefined) {
    const advice = "Install it, or set `schemaAutogen.path`. Then run “schema-autogen: Restart the Server”.";
    void vscode.window.showWarningMessage(`${NAME} is not installed in ${folder.name}, nor on the PATH. ${advice}`);
    return undefined;
  }
  const pattern = { baseUri: folder.uri.toString(), pattern: "**/*" };
  const languages = ["typescript", "typescriptreact", "json", "jsonc", "yaml"];
  const client = new LanguageClient(
    "schemaAutogen",
    NAME,
    { command, args: ["lsp", ...settings.get("arguments", [])], options: { cwd } },
    {
      workspaceFolder: folder,
      documentSelector: [
        ...languages.map((language) => ({ scheme: "file", language, pattern })),
        { scheme: "file", pattern: { ...pattern, pattern: CONFIGS } },
      ],
    },
  );
  // The client tells the user why it did not start.
  return client.start().then(
    () => client,
    () => undefined,
  );
}

/**
 * Nothing runs in a workspace that is not trusted. Even a binary from elsewhere would run git there.
 * @param {vscode.Uri} file
 */
function serve(file) {
  const folder = vscode.workspace.getWorkspaceFolder(file);
  if (vscode.workspace.isTrusted && folder?.uri.scheme === "file" && !clients.has(folder.uri.toString())) {
    clients.set(folder.uri.toString(), start(folder, file));
  }
}

/** @param {vscode.TextDocument} document */
function serveIfNeeded(document) {
  const isConfig = vscode.languages.match({ scheme: "file", pattern: CONFIGS }, document);
  if (isConfig || (vscode.languages.match(DATA, document) && document.getText().includes("tsschema:"))) {
    serve(document.uri);
  }
}

async function startAll() {
  vscode.workspace.textDocuments.forEach(serveIfNeeded);
  for (const folder of vscode.workspace.workspaceFolders ?? []) {
    const configs = new vscode.RelativePattern(folder, CONFIGS);
    (await vscode.workspace.findFiles(configs, "**/node_modules/**", 1)).forEach(serve);
  }
}

async function stopAll() {
  const running = [...clients.values()];
  clients.clear();
  await Promise.allSettled(running.map(async (client) => (await client)?.dispose()));
}

const restart = () => stopAll().then(startAll);

/** @param {vscode.ExtensionContext} context */
function activate(context) {
  const { commands, workspace } = vscode;
  context.subscriptions.push(
    // The built-in JSON support gets a schema that accepts everything. The real one would double each message.
    workspace.registerTextDocumentContentProvider("tsschema", { provideTextDocumentContent: () => "{}" }),
    commands.registerCommand("schemaAutogen.restart", restart),
    workspace.onDidOpenTextDocument(serveIfNeeded),
    workspace.onDidChangeTextDocument(({ document }) => serveIfNeeded(document)),
    workspace.onDidGrantWorkspaceTrust(startAll),
    workspace.onDidChangeWorkspaceFolders(restart),
    workspace.onDidChangeConfiguration((event) => event.affectsConfiguration("schemaAutogen") && restart()),
  );
  void startAll();
}

module.exports = { activate, deactivate: stopAll };
