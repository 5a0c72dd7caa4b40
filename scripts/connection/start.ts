import { RUNNING_BUILD } from "../../build/board-names";
import type { Console } from "./console";

/** Long enough for a radio driver's start-up check, which waits out the chip's power-on reset. */
const WATCH_MS = 200;
const BUSY_MS = 2000;

export interface Started {
  /** What the program printed meanwhile. */
  lines: string[];
  threw: boolean;
  /** It has not yet returned to the console. */
  isBusy: boolean;
}

/** Boots the program that is in Storage, and watches its first moments. */
export async function start(console: Console, buildId: string): Promise<Started> {
  const lines: string[] = [];
  const { onLine } = console;
  await console.runSoon("load()");
  console.onLine = (line): void => {
    if (lines.length < 1000) lines.push(line);
  };
  try {
    let isRunning = false;
    for (
      const endMs = console.port.now() + BUSY_MS;
      !isRunning && !console.isInDebugger && console.port.now() < endMs;
    ) {
      if (await console.listen(WATCH_MS, () => console.isInDebugger)) break;
      const outcome = await console.attempt(`global.${RUNNING_BUILD}`, BUSY_MS);
      isRunning = typeof outcome === "object" && outcome.value === buildId;
    }
    return { lines, threw: lines.some((line) => line.startsWith("Uncaught ")), isBusy: !isRunning };
  } finally {
    console.onLine = onLine;
  }
}
