// Our driver, with the same exports as stock-radio.js.
import { openRadio } from "../../firmware/board";
import { readIdentity } from "../../firmware/identity";

const PAYLOAD = "0123456789abcdef0123456789abcdef";
const radio = openRadio();
const sendPacket = radio.send;
const { id, peers } = readIdentity();
const peer = peers[0] ?? 0;

const ignore = (): void => {};

radio.start(id, ignore);

export const sendOne = (): void => sendPacket(peer, PAYLOAD, ignore);

export const sendForever = (): void => sendPacket(peer, PAYLOAD, sendForever);

/** The interrupt does the receiving. */
export const poll = ignore;
