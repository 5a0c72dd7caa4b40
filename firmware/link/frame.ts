// The packet that handsets exchange. docs/formats.md describes it.

export const FRAME_VERSION = 1;

export enum FrameField {
  Version = 0,
  From = 1,
  /** Differs from packet to packet, since an nRF24 may drop one that repeats the last exactly. */
  Serial = 2,
  Message = 3,
}

export const FRAME_BYTES = 4;

export enum Message {
  Released = 0,
  Held = 1,
}
