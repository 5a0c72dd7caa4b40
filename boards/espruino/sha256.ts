// Two ways to SHA-256 at native speed. The build picks the one that the board's firmware allows.
import type { Bytes } from "../../drivers/platform";

export function firmwareSha256(): (data: Bytes) => Bytes {
  const hash = require("crypto").SHA256;
  return (data) => E.toString(hash(data));
}

/** Takes the routine of build/thumb-sha256.ts, in base64. */
export function thumbSha256(routine: string): (data: Bytes) => Bytes {
  const hash = E.nativeCall(1, "void(int,int,int)", atob(routine));
  const addressOf = E.getAddressOf;
  const digest = new Uint8Array(32);
  // This text shares its bytes with the array, so what is returned must be a copy of it.
  return (data) => {
    // Only text that is in one piece has an address. Text in flash is, and may be too long to copy.
    const whole = addressOf(data, true) ? data : E.toFlatString(data);
    hash(addressOf(whole, true), data.length, addressOf(digest, true));
    return E.toString(digest).substring(0, 32);
  };
}
