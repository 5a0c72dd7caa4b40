/** @noSelfInFile */
// The build writes this module from the config and the board's profile, after it has checked the pins.
import type { ButtonWiring } from "../drivers/button";
import type { Pin } from "../drivers/hal";
import type { Radio } from "../drivers/radio";

/** The configured radio, not yet started. Call it once. */
export function openRadio(): Radio;

export const button: ButtonWiring;
export const emergencyButton: ButtonWiring | undefined;
export const debounceMs: number;

export const motorPin: Pin;
/** The configured strength, capped so that the motor gets no more than its rated voltage. */
export const motorDuty: number;

export const batteryMode: boolean;
