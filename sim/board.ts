import type { BoardProfile } from "../boards/profile";
import type { Clock } from "./clock";
import type { Flash } from "./flash";
import type { Pins } from "./pins";
import type { Random } from "./random";

/** What an engine is given. */
export interface BoardParts {
  profile: BoardProfile;
  clock: Clock;
  pins: Pins;
  flash: Flash;
  random: Random;
  /** Called when `flash.cutPower` has struck. */
  onPowerCut(): void;
}

/** A microcontroller that runs Espruino. The host reaches it only through its console. */
export interface Board {
  powerOn(): void;
  powerOff(): void;
  /** Bytes, one to a character. */
  writeConsole(bytes: string): void;
  /** As when a program opens the USB port; undefined closes it. */
  openConsole(onBytes: ((bytes: string) => void) | undefined): void;
  /** How long the processor has been awake. */
  readonly busyUs: number;
  readonly wakeUps: number;
}
