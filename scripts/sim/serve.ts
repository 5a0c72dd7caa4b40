import { serveConsoles } from "../../sim/serve";
import type { Simulation } from "../../sim/simulation";
import type { JsonOption } from "../commands/options";
import { remark, report, table } from "../terminal";
import { runInRealTime } from "./real-time";

export async function serve(simulation: Simulation, options: JsonOption): Promise<void> {
  const boards = await serveConsoles(simulation.nodes);
  runInRealTime(simulation);
  report(options, { boards }, table(boards.map(({ name, port }) => [name, port])));
  if (!options.json)
    remark(`Try \`thrum repl --port ${boards[0]?.port}\` in another terminal. Ctrl-C stops the boards.`);
}
