// A board on USB that lends the host its radio. It holds no keys: the host seals what it sends.
import { openRadio, printBytes } from "#settings";
import { type Bytes, byteAt, bytes, slice } from "../../drivers/hal";
import { shareRadio } from "../link/courier";
import { OWNER } from "../link/frame";
import { GATEWAY_VERSION, HEARD, SENT } from "./format";

const radio = openRadio();
const courierTo = shareRadio(radio, OWNER, true);
let isBusy = false;

radio.start(OWNER, (frame) => printBytes(HEARD, frame));

/** Sends frames that lie end to end, each after a byte with its length. Gives false if it is still sending others. */
function send(to: number, frames: Bytes): boolean {
  if (isBusy) return false;
  isBusy = true;
  const post = courierTo(to, (acknowledged) => {
    isBusy = false;
    printBytes(SENT, bytes(acknowledged ? 1 : 0));
  });
  for (let start = 0; start < frames.length; ) {
    const end = start + 1 + byteAt(frames, start);
    post(slice(frames, start + 1, end));
    start = end;
  }
  return true;
}

export const gateway = { version: GATEWAY_VERSION, maxPayload: radio.maxPayload, send };
