import { randomBytes } from "node:crypto";
import { existsSync } from "node:fs";
import { basename, join, resolve } from "node:path";
import { writeFile } from "../../build/artifacts";
import { ensureKeys, KEYS_PATH } from "../../build/config/keys";
import { CONFIG_FILE } from "../../build/config/project";
import { profileNamed } from "../../build/config/target";
import { ThrumError } from "../../build/errors";
import { packageRoot } from "../../build/paths";
import { EDITOR_CONFIG, writeEditorTypes } from "../editor-types";
import { report } from "../terminal";
import type { JsonOption } from "./options";

const MAIN = `import { morse, startHandset } from "thrum/handset";

// What this file exports can be reached at \`thrum repl\`. Try: say("hi")
export const handset = startHandset();

export function say(text: string): void {
  handset.send(morse(text));
}
`;

const config = (board: string): string => `import type { Config } from "thrum/config";

export default {
  version: 1,
  app: "src/main.ts",
  board: "${board}",
  radio: "nrf24",
  // Only nodes with the same network hear each other.
  network: "${randomBytes(4).toString("hex")}",
  nodes: { a: { id: 1 }, b: { id: 2 }, gateway: { role: "gateway" } },
  motor: { strength: 0.4, ratedVolts: 3, supplyVolts: 5 },
} satisfies Config;
`;

const asJson = (value: unknown): string => `${JSON.stringify(value, null, 2)}\n`;

export function run(dir: string, options: JsonOption & { board: string }): void {
  const root = resolve(dir);
  const profile = profileNamed(options.board);
  const name =
    basename(root)
      .toLowerCase()
      .replace(/[^a-z0-9]+/g, "-")
      .replace(/^-|-$/g, "") || "handset";
  const scripts = { start: "thrum sim", build: "thrum build", flash: "thrum flash" };
  const files = {
    "src/main.ts": MAIN,
    [CONFIG_FILE]: config(profile.name),
    "tsconfig.json": asJson({ extends: `./${EDITOR_CONFIG}`, include: ["src", CONFIG_FILE] }),
    "package.json": asJson({
      name,
      private: true,
      type: "module",
      scripts,
      devDependencies: { thrum: `file:${packageRoot}` },
    }),
    ".gitignore": "node_modules/\ndist/\n.thrum/\nkeys/\n",
  };
  const inTheWay = Object.keys(files).filter((file) => existsSync(join(root, file)));
  if (inTheWay.length > 0)
    throw new ThrumError(`${dir} already has ${inTheWay.join(", ")}. Nothing was written: choose another folder.`);
  for (const [file, text] of Object.entries(files)) writeFile(join(root, file), text);
  ensureKeys(root, ["a", "b"]);
  writeEditorTypes(root, profile);
  const next = [
    "thrum sim              two handsets, with no hardware",
    "thrum wiring           what to solder",
    "thrum flash --node a   then the other board, with --node b",
  ];
  report(
    options,
    { root, files: [...Object.keys(files), KEYS_PATH] },
    `Made a project in ${dir}. Back up ${KEYS_PATH}, which is secret and kept out of git. In that folder, try:\n  ${next.join("\n  ")}`,
  );
}
