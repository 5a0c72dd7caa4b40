// Much of a cold build is V8 compiling TypeScript and the minifier. Node 20 has no cache for that, so this is one.
import { readFileSync, renameSync, statSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname } from "node:path";
import { Script } from "node:vm";
import { threadId } from "node:worker_threads";
import { inPackage } from "./paths";

export interface CachedPackage<Exports> {
  exports: Exports;
  /** Call once the package has done some work, so that the cache holds the functions which that work needs. */
  keepCompiled(): void;
}

function readIfPresent(path: string): Buffer | undefined {
  try {
    return readFileSync(path);
  } catch {
    return undefined;
  }
}

/** Loads a package that is one CommonJS file. */
export function loadCached<Exports>(name: string): CachedPackage<Exports> {
  const filename = createRequire(import.meta.url).resolve(name);
  // V8 checks its own version and the length of the source, but not the text.
  const cacheFile = inPackage("dist/host", `${name}-${Math.floor(statSync(filename).mtimeMs)}.v8`);
  const cachedData = readIfPresent(cacheFile);
  const source = `(function (exports, require, module, __filename, __dirname) {${readFileSync(filename, "utf8")}\n})`;
  const script = new Script(source, { filename, cachedData });
  const module = { exports: {} };
  script.runInThisContext()(module.exports, createRequire(filename), module, filename, dirname(filename));

  let isKept = cachedData !== undefined && !script.cachedDataRejected;
  function keepCompiled(): void {
    if (isKept) return;
    isKept = true;
    const unfinished = `${cacheFile}.${process.pid}.${threadId}`;
    try {
      writeFileSync(unfinished, script.createCachedData());
      renameSync(unfinished, cacheFile);
    } catch {
      // Where thrum's own folder is read-only, builds are just slower.
    }
  }
  return { exports: module.exports as Exports, keepCompiled };
}
