import type { Bytes } from "../../drivers/platform";

export function createSha256(): (data: Bytes) => Bytes {
  // biome-ignore lint/style/useNodejsImportProtocol: this is Espruino's module, not Node's.
  const hash = require("crypto").SHA256;
  return (data) => E.toString(hash(data));
}
