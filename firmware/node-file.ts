// The file that tells a board which node it is, so that one image serves every node. Host and board both use this.

export const NODE_FILE = "thrum.node";
export const NODE_FILE_VERSION = 1;

/** Offsets in the file. The peers, one byte each, run to its end. */
export enum NodeField {
  Version = 0,
  Id = 1,
  Peers = 2,
}

/** A board with no such file is this node, and so is its peer: two of them make a pair. */
export const UNNAMED_NODE = 254;
