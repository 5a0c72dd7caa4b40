import { after, type Bytes, byteAt, bytes, now, random } from "../../drivers/hal";
import { Outcome, type Radio } from "../../drivers/radio";
import { batteryMode } from "../board";
import { FRAME_BYTES, FRAME_VERSION, FrameField, type Message } from "./frame";

/** Longer than a receiver in battery mode sleeps. */
const GIVE_UP_MS = 300;
/** A sleeping receiver listens only briefly, so there the tries must stay close together. */
const MOST_BACK_OFF_STEPS = batteryMode ? 1 : 4;

/** Sends a message until it is acknowledged or time runs out. Each peer may have one under way. */
export type Send = (to: number, message: Message, done: (acknowledged: boolean) => void) => void;

/** A message may be delivered more than once. */
export function startLink(radio: Radio, id: number, onMessage: (from: number, message: Message) => void): Send {
  const sendPacket = radio.send;
  const waiting: Array<() => void> = [];
  let isBusy = false;
  let serial = 0;

  function attempt(
    to: number,
    frame: Bytes,
    done: (acknowledged: boolean) => void,
    tries: number,
    giveUpAt: number,
  ): void {
    if (isBusy) waiting.push(() => attempt(to, frame, done, tries, giveUpAt));
    else {
      isBusy = true;
      sendPacket(to, frame, (outcome) => {
        isBusy = false;
        waiting.shift()?.();
        if (outcome === Outcome.Acknowledged) done(true);
        else retry(to, frame, done, tries + 1, tries === 0 ? now() + GIVE_UP_MS : giveUpAt);
      });
    }
  }

  function retry(
    to: number,
    frame: Bytes,
    done: (acknowledged: boolean) => void,
    tries: number,
    giveUpAt: number,
  ): void {
    // Two nodes that call each other at once are both deaf, so the lower one goes again first.
    const backOffMs = (id > to ? 2 : 0) + 2 * random() * Math.min(tries, MOST_BACK_OFF_STEPS);
    if (now() < giveUpAt) after(() => attempt(to, frame, done, tries, giveUpAt), backOffMs);
    else done(false);
  }

  radio.start(id, (frame) => {
    if (frame.length === FRAME_BYTES && byteAt(frame, FrameField.Version) === FRAME_VERSION) {
      onMessage(byteAt(frame, FrameField.From), byteAt(frame, FrameField.Message));
    }
  });

  return (to, message, done) => {
    serial = (serial + 1) & 0xff;
    attempt(to, bytes(FRAME_VERSION, id, serial, message), done, 0, 0);
  };
}
