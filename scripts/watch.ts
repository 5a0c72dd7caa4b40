import { type FSWatcher, watch } from "node:fs";
import { dirname, join } from "node:path";
import type { Build } from "../build";
import { CONFIG_FILE, type Project } from "../build/config/project";
import { BuildError, ThrumError } from "../build/errors";
import { sourcePath } from "../build/paths";
import { complain } from "./terminal";

/** An editor's save is several events, which come within this time. */
const SETTLE_MS = 15;

/** Runs `job` now, and again after each save of a source or the config. A failure is reported and waited out. */
export async function watchBuilds(project: Project, entry: string, job: () => Promise<Build>): Promise<never> {
  const files = new Set([entry, join(project.root, CONFIG_FILE)]);
  const watchers = new Map<string, FSWatcher>();
  let hasFailed = false;
  let isDirty = false;
  let wake = (): void => {};

  // Folders are watched, because many editors save by replacing the file.
  function watchFolders(): void {
    for (const folder of new Set([...files].map(dirname))) {
      if (watchers.has(folder)) continue;
      const onChange = (_event: string, name: string | null): void => {
        // After a failure, a file that the build has not met yet may be the cure.
        if (!files.has(join(folder, name ?? "")) && !(hasFailed && /\.([cm]?[jt]s|json)$/.test(name ?? ""))) return;
        isDirty = true;
        wake();
      };
      watchers.set(
        folder,
        watch(folder, onChange).on("error", () => watchers.delete(folder)),
      );
    }
  }

  for (;;) {
    isDirty = false;
    watchFolders();
    try {
      for (const file of (await job()).files) files.add(file);
      hasFailed = false;
    } catch (error) {
      if (!(error instanceof ThrumError)) throw error;
      for (const { at } of error instanceof BuildError ? error.problems : [])
        if (at) files.add(sourcePath(at.file, project.root));
      hasFailed = true;
      complain(error.message);
    }
    watchFolders();
    await new Promise<void>((resolve) => {
      wake = resolve;
      if (isDirty) resolve();
    });
    await new Promise((resolve) => setTimeout(resolve, SETTLE_MS));
  }
}
