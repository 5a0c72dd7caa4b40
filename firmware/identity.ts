import { byteAt, bytes, stored } from "../drivers/hal";
import { NODE_FILE, NODE_FILE_VERSION, NodeField, UNNAMED_NODE } from "./node-file";

export interface Identity {
  id: number;
  /** The other handsets of this node's group. */
  peers: number[];
}

export function readIdentity(): Identity {
  const file = stored(NODE_FILE) ?? bytes(NODE_FILE_VERSION, UNNAMED_NODE, UNNAMED_NODE);
  const peers: number[] = [];
  for (let index = NodeField.Peers; index < file.length; index++) peers.push(byteAt(file, index));
  return { id: byteAt(file, NodeField.Id), peers };
}
