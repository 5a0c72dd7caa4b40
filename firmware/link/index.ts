import { after, type Bytes, bytes, isLongerThan, pieceAt, slice } from "../../drivers/hal";
import type { Radio } from "../../drivers/radio";
import { shareRadio } from "./courier";
import { answerPoll, keepFragment, sendInFragments } from "./fragments";
import { Field, Kind, OWNER } from "./frame";
import { createSession, type Key } from "./session";

/** Long enough for a peer that could not check a frame to greet us, on lossy air. */
const GREETING_MS = 150;
/** A flood of forged frames gets no more answers than this, until those have been sent. */
const MOST_ANSWERS_WAITING = 3;

/**
 * Opens the way to one peer, and gives the function that sends it a message, of up to 32 fragments. `onSent` is
 * called when all that was sent has been acknowledged, or time has run out. Messages arrive authenticated, in order
 * and once, except that the last is sent again when a new session starts, since the peer may have missed it.
 */
export type Connect = (
  peer: number,
  key: Key,
  onMessage: (message: Bytes) => void,
  onSent: (acknowledged: boolean) => void,
) => (message: Bytes) => void;

/** Frames from nodes that were never connected are ignored. */
export function startLink(radio: Radio, id: number): Connect {
  const maxPayload = radio.maxPayload;
  const courierTo = shareRadio(radio, id);
  const receivers: Record<Bytes, ((frame: Bytes) => void) | undefined> = {};

  radio.start(id, (frame) => receivers[pieceAt(frame, Field.From)]?.(frame));

  return (peer, key, onMessage, onSent) => {
    let last: Bytes | undefined;
    let isAwaited = false;
    let hasSession = false;
    let answersWaiting = 0;

    const post = courierTo(peer, (acknowledged) => {
      answersWaiting = 0;
      if (!isAwaited) return;
      isAwaited = false;
      if (hasSession || !acknowledged) onSent(acknowledged);
      else after(() => onSent(hasSession), GREETING_MS);
    });

    function answer(frame: Bytes): void {
      if (answersWaiting++ < MOST_ANSWERS_WAITING) post(slice(frame, 0, maxPayload));
    }

    function sendSealed(message: Bytes): void {
      const frame = seal(message);
      if (isLongerThan(frame, maxPayload)) sendInFragments(frame, id, maxPayload, post);
      else post(frame);
    }

    function onStart(): void {
      hasSession = true;
      if (last !== undefined) sendSealed(last);
    }

    const session = createSession(key, id, peer, answer, onStart, onMessage);
    const seal = session.seal;
    const receive = session.receive;

    receivers[bytes(peer)] = (frame) => {
      if (frame < bytes(Kind.Fragment)) receive(frame);
      else if (frame < bytes(Kind.Poll)) keepFragment(frame);
      else if (frame < bytes(Kind.Missing))
        answerPoll(frame, receive, (numbers) => answer(bytes(Kind.Missing, id) + numbers));
    };
    // The owner is seldom there, and greets first when it is.
    if (peer !== OWNER) session.greet();

    return (message) => {
      sendSealed(message);
      // The owner asks again by itself.
      if (peer !== OWNER) last = message;
      isAwaited = true;
    };
  };
}
