import { after, type Bytes, bytes, now, pieceAt, random } from "../../drivers/hal";
import { Outcome, type Radio } from "../../drivers/radio";
import { batteryMode } from "../board";
import { FrameField } from "./frame";

/** Longer than a receiver in battery mode sleeps. */
const GIVE_UP_MS = 300;
/** A sleeping receiver listens only briefly, so there the tries must stay close together. */
const MOST_BACK_OFF_STEPS = batteryMode ? 1 : 4;

/**
 * Opens the way to one peer, and gives the function that sends it a message: a `Message` as a run of one byte.
 * That tries until the message is acknowledged or time runs out, and then calls `onSent`; until then it must not be
 * called again. A message may be delivered more than once.
 */
export type Connect = (
  peer: number,
  onMessage: (message: Bytes) => void,
  onSent: (acknowledged: boolean) => void,
) => (message: Bytes) => void;

/** Packets from nodes that were never connected are ignored. */
export function startLink(radio: Radio, id: number): Connect {
  const sendPacket = radio.send;
  const receivers: Record<Bytes, ((message: Bytes) => void) | undefined> = {};
  /** Sends that wait for the radio: at most one for each peer. */
  const waiting: Array<() => void> = [];
  let isFree = true;

  radio.start(id, (frame) => receivers[pieceAt(frame, FrameField.From)]?.(pieceAt(frame, FrameField.Message)));

  return (peer, onMessage, onSent) => {
    let serial = 0;
    // Made ahead of time, to keep it out of the way from a button to the air.
    let tail = bytes(id, serial);
    let current: Bytes;
    let tries = 0;
    let giveUpAt = 0;

    function send(message: Bytes): void {
      current = message;
      if (isFree) {
        isFree = false;
        sendPacket(peer, message + tail, onOutcome);
      } else waiting.push(resend);
    }

    function resend(): void {
      send(current);
    }

    function onOutcome(outcome: Outcome): void {
      isFree = true;
      waiting.shift()?.();
      // Two nodes that call each other at once are both deaf, so the lower one goes again while the other listens.
      // Otherwise the work is put off for a moment, because the radio listens again only when this returns.
      if (outcome === Outcome.Acknowledged) after(finish, 0);
      else if (tries++ === 0 && id < peer) resend();
      else after(retry, 0);
    }

    function retry(): void {
      if (giveUpAt === 0) giveUpAt = now() + GIVE_UP_MS;
      if (now() < giveUpAt)
        after(resend, (id > peer ? 2 : 1) + 2 * random() * Math.min(tries - 1, MOST_BACK_OFF_STEPS));
      else finish(true);
    }

    function finish(hasGivenUp?: boolean): void {
      tries = giveUpAt = 0;
      serial = (serial + 1) & 0xff;
      tail = bytes(id, serial);
      onSent(!hasGivenUp);
    }

    receivers[bytes(peer)] = onMessage;
    return send;
  };
}
