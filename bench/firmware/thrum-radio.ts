// Our driver, with the same exports as stock-radio.js.
import { Outcome } from "../../drivers/radio";
import { openRadio } from "../../firmware/board";
import { readIdentity } from "../../firmware/identity";

const PAYLOAD = "0123456789abcdef0123456789abcdef";
const radio = openRadio();
const sendPacket = radio.send;
const { id, peers } = readIdentity();
const peer = peers[0] ?? 0;

export const counts = { acknowledged: 0, received: 0 };

radio.start(id, () => counts.received++);

function count(outcome: Outcome): void {
  if (outcome === Outcome.Acknowledged) counts.acknowledged++;
}

export function sendOne(): void {
  sendPacket(peer, PAYLOAD, count);
}

export function sendForever(): void {
  sendPacket(peer, PAYLOAD, sendForever);
}

/** The interrupt does the receiving. */
export function poll(): void {}
