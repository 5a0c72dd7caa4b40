import { completed, KEYS_PATH, newKey, readKeys, writeKeys } from "../../build/config/keys";
import { handsetNames } from "../../build/config/node-file";
import { loadProject } from "../../build/config/project";
import { suggest, ThrumError } from "../../build/errors";
import { report } from "../terminal";
import type { JsonOption } from "./options";

export async function run(options: JsonOption & { newGroupKey?: boolean; newUpdateKey?: string }): Promise<void> {
  const { root, config } = await loadProject();
  const names = handsetNames(config);
  const { newGroupKey, newUpdateKey } = options;
  if (newUpdateKey !== undefined && !names.includes(newUpdateKey))
    throw new ThrumError(`The config has no handset "${newUpdateKey}". ${suggest(newUpdateKey, names)}`);
  const old = readKeys(root);
  const keys = completed(old, names);
  if (newGroupKey) keys.group = newKey();
  if (newUpdateKey !== undefined) keys.update[newUpdateKey] = newKey();
  const toFlash = names.filter((name) => keys.group !== old?.group || keys.update[name] !== old.update[name]);
  if (toFlash.length > 0) writeKeys(root, keys);
  const steps = toFlash.map((name) => `\n  thrum flash --node ${name}`).join("");
  report(
    options,
    { file: KEYS_PATH, toFlash },
    steps
      ? `Wrote ${KEYS_PATH}. New keys reach a board only by USB:${steps}`
      : `${KEYS_PATH} has a key for every node.`,
  );
}
