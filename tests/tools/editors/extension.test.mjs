// The extension's choice of what to run, against stand-ins for VS Code and its language client.
import assert from "node:assert/strict";
import fs from "node:fs";
import Module, { createRequire } from "node:module";
import test from "node:test";
import { setImmediate as turn } from "node:timers/promises";

test("it runs the workspace's own binary, and nothing until the workspace is trusted", async () => {
  const [started, listeners, providers] = [[], {}, {}];
  const uri = { scheme: "file", fsPath: process.cwd(), toString: () => "file:///folder" };
  const workspace = {
    isTrusted: false,
    textDocuments: [],
    workspaceFolders: [{ uri }],
    getWorkspaceFolder: () => ({ uri }),
    getConfiguration: () => ({ get: (_, fallback) => fallback }),
    findFiles: async () => [{ fsPath: `${uri.fsPath}/.schema.autogen.yaml` }],
    registerTextDocumentContentProvider: (scheme, provider) => (providers[scheme] = provider),
  };
  const stand = {
    vscode: {
      workspace: new Proxy(workspace, { get: (_, key) => workspace[key] ?? ((listener) => (listeners[key] = listener)) }),
      commands: { registerCommand() {} },
      languages: { match: () => 10 },
      RelativePattern: Object,
    },
    "vscode-languageclient/node": {
      LanguageClient: function (_id, _name, server) {
        this.start = async () => started.push(server);
      },
    },
  };
  const load = Module._load;
  Module._load = (name, ...rest) => stand[name] ?? load(name, ...rest);
  createRequire(import.meta.url)(process.env.EXTENSION).activate({ subscriptions: [] });

  listeners.onDidOpenTextDocument({ uri });
  await turn();
  assert.deepEqual([started, providers.tsschema.provideTextDocumentContent()], [[], "{}"]);

  workspace.isTrusted = true;
  await listeners.onDidGrantWorkspaceTrust();
  listeners.onDidOpenTextDocument({ uri });
  assert.deepEqual(started.map(({ args }) => args), [["lsp"]]);
  assert.ok(started[0].command.startsWith(fs.realpathSync("node_modules")), started[0].command);
});
