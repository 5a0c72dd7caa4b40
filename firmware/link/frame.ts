// The packet that handsets exchange. docs/formats.md describes it.

export enum FrameField {
  Message = 0,
  From = 1,
  /** Differs from packet to packet, since an nRF24 may drop one that repeats the last exactly. */
  Serial = 2,
}

/** The upper four bits are the version of the format. */
export enum Message {
  Released = 0x10,
  Held = 0x11,
}
