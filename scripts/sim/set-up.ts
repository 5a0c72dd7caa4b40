import { type Build, build } from "../../build";
import { keepMap } from "../../build/artifacts";
import { nodesOf, type Project } from "../../build/config/project";
import { resolveTarget } from "../../build/config/target";
import { ThrumError } from "../../build/errors";
import type { SimNode } from "../../sim/node";
import type { Simulation } from "../../sim/simulation";
import type { BuildOptions, JsonOption } from "../commands/options";
import { Console } from "../connection/console";
import { Explainer } from "../connection/explain";
import { handshake } from "../connection/handshake";
import { install } from "../install";
import { asText, remark } from "../terminal";

export interface SimOptions extends BuildOptions, JsonOption {
  engine: string;
  loss: number;
  burst?: string;
  seed: number;
  press?: string;
  trace?: string;
  serve?: boolean;
}

/** Switches a node on, and flashes it through its console just as `thrum flash` would. Gives what it printed. */
export async function flashNode(node: SimNode, built: Build, project: Project): Promise<string[]> {
  node.powerOn();
  const console = new Console(node.openPort());
  try {
    const session = { console, board: await handshake(console), explainer: new Explainer(() => built.map) };
    return (await install(session, built, project, node.name)).output;
  } finally {
    await console.port.close();
  }
}

/** What the boards print while they run. */
export class Consoles {
  private readonly open: Console[] = [];
  private hasThrown = false;

  /** An emulated board never sleeps while its port is open, so there the output is collected only at the end. */
  constructor(
    private readonly builds: Map<SimNode, Build>,
    private readonly isCostly: boolean,
  ) {}

  showOn(show: (line: string) => void): void {
    for (const [node, built] of this.builds) {
      const explainer = Object.assign(new Explainer(() => built.map), { build: built.id });
      const console = new Console(node.openPort());
      console.onLine = (line): void => {
        this.hasThrown ||= line.startsWith("Uncaught ");
        for (const text of explainer.explain(line)) show(`${node.name}: ${asText(text)}`);
      };
      node.board.openConsole(this.isCostly ? undefined : (bytes) => console.take(bytes));
      this.open.push(console);
    }
  }

  /** Gives whether any board threw. */
  async finish(): Promise<boolean> {
    for (const [index, node] of this.isCostly ? [...this.builds.keys()].entries() : []) {
      node.board.openConsole((bytes) => this.open[index]?.take(bytes));
      await this.open[index]?.listen(20);
      node.board.openConsole(undefined);
    }
    return this.hasThrown;
  }
}

export async function setUpNodes(
  simulation: Simulation,
  app: string | undefined,
  project: Project,
  options: SimOptions,
): Promise<Consoles> {
  const { config } = project;
  const names = Object.keys(nodesOf(config));
  if (names.length === 0) throw new ThrumError("The config has no nodes to simulate.");
  const boards = (options.board ?? (options.engine === "rp2040" ? "rp2040" : (config.board ?? "pico"))).split(",");
  if (boards.length > names.length)
    throw new ThrumError(`--board names ${boards.length} boards, but there are only ${names.length} nodes.`);
  const byBoard = new Map<string, Build>();
  const builds = new Map<SimNode, Build>();
  for (const [index, name] of names.entries()) {
    const board = boards[Math.min(index, boards.length - 1)] as string;
    const target = resolveTarget(config, { board, radio: options.radio });
    const node = simulation.add(name, target);
    const built =
      byBoard.get(board) ??
      (await build({ app, project, target, debug: options.debug, pretokenise: options.pretokenise }));
    byBoard.set(board, built);
    builds.set(node, built);
    if (options.serve) keepMap(project.root, built);
  }
  for (const [node, built] of builds) {
    for (const line of await flashNode(node, built, project)) remark(`${node.name}: ${line}`);
  }
  return new Consoles(builds, options.engine === "rp2040");
}
