import { type Bytes, byteAt, fault, slice, stored } from "../drivers/hal";
import type { Key } from "./link/session";
import { KEYS_FILE, KeysField, NODE_FILE, NodeField } from "./node-file";

export interface Identity {
  id: number;
  /** The other handsets of this node's group. */
  peers: number[];
  groupKey: Key;
  updateKey: Key;
}

function keyAt(file: Bytes, start: number): Key {
  const middle = start + KeysField.BlockBytes;
  return { inner: slice(file, start, middle), outer: slice(file, middle, middle + KeysField.BlockBytes) };
}

/** Reports a fault, and gives nothing, on a board that was never made a node. There is no default key. */
export function readIdentity(): Identity | undefined {
  const file = stored(NODE_FILE);
  const keys = stored(KEYS_FILE);
  if (file === undefined || keys === undefined) {
    fault("This board has no name or keys yet, so its radio stays off. Give it both with `thrum flash --node NAME`.");
    return undefined;
  }
  const peers: number[] = [];
  for (let index = NodeField.Peers; index < file.length; index++) peers.push(byteAt(file, index));
  const id = byteAt(file, NodeField.Id);
  return { id, peers, groupKey: keyAt(keys, KeysField.Group), updateKey: keyAt(keys, KeysField.Update) };
}
