import type { BoardProfile } from "../../boards/profile";
import { PROFILES } from "../../boards/profiles";
import { RUNNING_BUILD } from "../../build/board-names";
import { ThrumError } from "../../build/errors";
import type { Console } from "./console";

export interface BoardInfo {
  profile: BoardProfile;
  firmware: string;
  /** The id of the build that is running, if thrum flashed it. */
  build: string | undefined;
}

const QUESTION = `[process.env.BOARD,process.version,global.${RUNNING_BUILD}]`;
const FIRST_WAIT_MS = 1200;
const LATER_WAIT_MS = 700;
const MOST_INTERRUPTS = 3;
const MOST_TRIES = 10;
const NOISE = /[^\t -~]/g;

/** Breaks into running code. In a firmware with a debugger, that opens the debugger, which must then be left. */
export async function interrupt(console: Console): Promise<void> {
  // Espruino on Linux exits at a second Ctrl-C on an empty line, so the line is given a space first.
  console.port.write(" ");
  await console.listen(120);
  console.port.write("\x03");
  if (await console.listen(250, () => console.isInDebugger)) await leaveDebugger(console);
}

async function leaveDebugger(console: Console): Promise<void> {
  console.port.write("\x1b[2Hquit\n");
  await console.listen(250, () => !console.isInDebugger);
}

function noAnswer({ port }: Console, heard: string): ThrumError {
  const otherBaud = port.baud === 9600 ? 115200 : 9600;
  const noise = heard.replaceAll("\r", "").match(NOISE)?.length ?? 0;
  if (noise > heard.length / 4) {
    return new ThrumError(
      `${port.name} sends only noise, so the baud rate is probably wrong. Try --baud ${otherBaud}.`,
    );
  }
  const remedy = port.baud
    ? `that it runs Espruino, and the baud rate (try --baud ${otherBaud})`
    : "and that it runs Espruino";
  return new ThrumError(`The board on ${port.name} does not answer. Check that it has power, ${remedy}.`);
}

/** Asks the board what it is, and interrupts its program only if that is what it takes to get an answer. */
export async function handshake(console: Console): Promise<BoardInfo> {
  const { onLine } = console;
  let heard = "";
  console.onLine = (line): void => {
    heard = (heard + line).slice(-1000);
  };
  try {
    for (let tries = 0, interrupts = 0; tries < MOST_TRIES; tries++) {
      const outcome = await console.attempt(QUESTION, tries === 0 ? FIRST_WAIT_MS : LATER_WAIT_MS);
      if (typeof outcome === "object") return describe(outcome.value as [string, string, string | null]);
      if (outcome === "garbled") console.slowDown();
      else if (console.isInDebugger) await leaveDebugger(console);
      else if (interrupts++ < MOST_INTERRUPTS) await interrupt(console);
      else break;
    }
    throw noAnswer(console, heard + console.partial);
  } finally {
    console.onLine = onLine;
  }
}

function describe([board, firmware, build]: [string, string, string | null]): BoardInfo {
  const profile = PROFILES.find((each) => each.espruinoName === board);
  if (!profile)
    throw new ThrumError(`The board says it is a ${board}, which thrum has no profile for. See \`thrum boards\`.`);
  return { profile, firmware, build: build ?? undefined };
}
