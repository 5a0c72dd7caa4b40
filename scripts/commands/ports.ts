import { listCandidates } from "../connection/open";
import { report, table } from "../terminal";
import type { JsonOption } from "./options";

export async function run(options: JsonOption): Promise<void> {
  const ports = await listCandidates();
  const none = "No USB serial port was found. Plug the board in with a cable that carries data.";
  report(options, { ports }, table(ports.map(({ path, description }) => [path, description])) || none);
}
