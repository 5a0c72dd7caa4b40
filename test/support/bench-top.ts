import { build } from "../../build";
import { nodesOf } from "../../build/config/project";
import { resolveTarget } from "../../build/config/target";
import { Console } from "../../scripts/connection/console";
import { flashNode } from "../../scripts/sim/set-up";
import { Simulation } from "../../sim/simulation";
import { findOutsideFile, OUTSIDE_FILES } from "../../sim/tools";
import { folderWith } from "./espruino";

const missing = [OUTSIDE_FILES.firmware, OUTSIDE_FILES.bootRom].filter((file) => !findOutsideFile(file));
export const needsRp2040 = { skip: missing.length > 0 && "the RP2040 firmware or boot ROM is not in $THRUM_TOOLS" };

/** Each engine's name, and the options of a test that runs on it. */
export const ENGINES = [
  ["vm", {}],
  ["rp2040", needsRp2040],
] as const;

const builds = new Map();
const flashed = new Map();

export function buildOnce(source, config, board) {
  const key = JSON.stringify([source, config, board]);
  if (!builds.has(key)) {
    const root = folderWith(source ? { "main.ts": source } : {});
    const app = source === "gateway" ? source : source ? `${root}/main.ts` : "handset";
    builds.set(key, build({ app, project: { root, config }, target: resolveTarget(config, { board }) }));
  }
  return builds.get(key);
}

/** Each node is flashed once, on the quick engine, and later ones of either engine get a copy of its flash. */
async function flashFor(name, source, config, board) {
  const key = JSON.stringify([name, source, config, board]);
  if (!flashed.has(key)) {
    const node = (await Simulation.create()).add(name, resolveTarget(config, { board }));
    await flashNode(node, await buildOnce(source, config, board), { root: folderWith(), config });
    flashed.set(key, node.flash.bytes);
  }
  return flashed.get(key);
}

/** Adds a node that has `source`, or else the handset, in its flash. It is still switched off. */
export async function addNode(simulation, name, { engine = "vm", board = "rp2040", config = {}, source = "" } = {}) {
  const node = simulation.add(name, resolveTarget(config, { board }), engine === "vm");
  node.flash.bytes.set(await flashFor(name, source, config, board));
  return node;
}

export const BOOT_MS = 600;

/** The config's nodes, running and at rest. */
export async function benchTop({ engine = "vm", seed = 1, config = {}, ...rest } = {}) {
  const simulation = await Simulation.create({ engine, seed });
  const nodes = {};
  for (const name of Object.keys(nodesOf(config))) {
    nodes[name] = await addNode(simulation, name, {
      engine,
      config,
      ...rest,
      ...(name === "gateway" && { source: name, engine: "vm" }),
    });
    nodes[name].powerOn();
  }
  simulation.run(BOOT_MS);
  let zeroUs = simulation.clock.now;
  return {
    simulation,
    ...nodes,
    /** The node's buzzes since the last `restart`, as [start, length] in milliseconds. */
    felt: (node) => node.buzzes.map(({ startUs, endUs }) => [(startUs - zeroUs) / 1000, (endUs - startUs) / 1000]),
    restart() {
      zeroUs = simulation.clock.now;
      for (const node of simulation.nodes) node.buzzes.length = 0;
    },
  };
}

export async function ask(node, expression) {
  const console = new Console(node.openPort());
  try {
    return await console.request(`(${expression})`);
  } finally {
    await console.port.close();
  }
}
