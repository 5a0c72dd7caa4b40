import { NODE_FILE_VERSION } from "../../firmware/node-file";
import { suggest, ThrumError } from "../errors";
import { nodesOf } from "./project";
import type { Config } from "./types";

/** The contents of the file that makes a board the node of this name. */
export function nodeFile(config: Config, name: string): Buffer {
  const nodes = nodesOf(config);
  const node = Object.hasOwn(nodes, name) ? nodes[name] : undefined;
  if (!node) throw new ThrumError(`The config has no node "${name}". ${suggest(name, Object.keys(nodes))}`);
  const peers = Object.values(nodes).filter(
    (other) => other !== node && other.role !== "gateway" && other.group === node.group,
  );
  return Buffer.from([NODE_FILE_VERSION, node.id, ...peers.map((peer) => peer.id)]);
}
