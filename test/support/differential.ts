import assert from "node:assert/strict";
import { runInNewContext } from "node:vm";
import { transformSync } from "esbuild";
import { buildSource, runOnEspruino } from "./espruino";

/** What Node prints for this program, once its timers have run out. */
export async function runOnNode(source, loader = "ts") {
  let printed = "";
  const timers = new Set();
  const context = {
    console: { log: (...values) => (printed += `${values.map(String).join(" ")}\n`) },
    setTimeout(callback, ms, ...args) {
      const timer = setTimeout(() => timers.delete(timer) && callback(...args), ms);
      timers.add(timer);
      return timer;
    },
    clearTimeout: (timer) => timers.delete(timer),
    queueMicrotask,
    atob,
    btoa,
  };
  const { code } = transformSync(source, { loader, target: "node20" });
  await runInNewContext(`"use strict"; (async () => {${code.replace(/^export \{\};$/m, "")}\n})()`, context, {
    timeout: 5000,
  });
  do await new Promise((resolve) => setTimeout(resolve, 1));
  while (timers.size > 0);
  return printed;
}

export async function assertSameAsNode(source, options = {}) {
  const expected = await runOnNode(source);
  assert.notEqual(expected, "", "the program prints nothing");
  const { code } = await buildSource(source, options);
  assert.equal(await runOnEspruino(code), expected, source);
}

/** Splits a file of programs at its `// --- title` lines. */
export function casesIn(text) {
  const [, ...parts] = text.split(/^\/\/ --- (.*)\n/m);
  return parts.flatMap((title, index) => (index % 2 === 0 ? [{ title, source: parts[index + 1] }] : []));
}
