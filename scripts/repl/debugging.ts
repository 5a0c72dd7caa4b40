// Breakpoints and stepping by source line, on top of Espruino's own debugger.
import { BREAKPOINT_TABLE } from "../../build/board-names";
import type { DebugLine } from "../../build/breakpoints";
import { ThrumError } from "../../build/errors";
import type { Place } from "../connection/explain";
import type { Session } from "../session";

const PROMPT_DEADLINE_MS = 3000;
/** If no prompt comes this soon after a step, the code has finished. */
const RAN_ON_MS = 600;
const MOST_STEPS_IN_A_LINE = 300;
const STOP = /^(thrum\.\S+:\d+:\d+) {3}/;

const lineOf = (place: Place | undefined): string | undefined => place && `${place.file}:${place.line}`;

export class Debugging {
  /** By "file:line". */
  readonly breakpoints = new Map<string, number>();
  /** Where the program last stopped. */
  place: Place | undefined;
  private captured: string[] | undefined;
  private isInStopNotice = false;

  constructor(private readonly session: () => Session) {}

  get isStopped(): boolean {
    return this.session().console.isInDebugger;
  }

  /** Takes the debugger's own chatter out of the board's output. */
  intercept(line: string): boolean {
    const stop = STOP.exec(line);
    if (stop) this.place = this.session().explainer.locate(stop[1] as string);
    const isNotice = stop !== null || this.isInStopNotice;
    this.isInStopNotice = isNotice && !/^ *\^$/.test(line);
    if (isNotice || /^(debug>|Stepping into |Value returned )/.test(line)) return true;
    return this.captured?.push(line) !== undefined;
  }

  get whereabouts(): string {
    const { place } = this;
    return place ? `Stopped at ${lineOf(place)}\n    ${place.text}` : "Stopped outside the program's source.";
  }

  /** Code that sets every breakpoint, for a program that is about to start. */
  get tableSource(): string {
    return `global.${BREAKPOINT_TABLE}={${[...this.breakpoints.values()].map((id) => `${id}:1`)}}`;
  }

  async setBreakpoint(spec: string, isOn: boolean): Promise<string> {
    const [line, { id }] = this.findLine(spec);
    const assignment = `${BREAKPOINT_TABLE}[${id}]=${Number(isOn)}`;
    await (this.isStopped ? this.ask(`p ${assignment}`) : this.session().console.request(assignment));
    if (isOn) this.breakpoints.set(line, id);
    else this.breakpoints.delete(line);
    return `${isOn ? "Breakpoint" : "No breakpoint now"} at ${line}`;
  }

  /** Steps until the source line changes. Gives whether the program is still stopped. */
  async resume(command: "continue" | "next" | "step" | "finish"): Promise<boolean> {
    this.requireStop();
    const from = lineOf(this.place);
    const { console } = this.session();
    for (let steps = 0; steps < MOST_STEPS_IN_A_LINE; steps++) {
      const isInRuntime = this.place?.file.startsWith("thrum/build/");
      console.partial = "";
      this.isInStopNotice = false;
      console.port.write(`${steps > 0 && (command === "finish" || isInRuntime) ? "next" : command}\n`);
      if (!(await console.listen(command === "continue" ? 100 : RAN_ON_MS, () => this.isStopped))) return false;
      const here = lineOf(this.place);
      if (command === "continue" || (here && here !== from && !here.startsWith("thrum/build/"))) break;
    }
    return true;
  }

  /** The value of an expression where the program has stopped, with variables by their names in the source. */
  async valueOf(expression: string): Promise<string> {
    const aliases = this.lines[lineOf(this.place) ?? ""]?.aliases ?? {};
    const renamed = expression.replace(/"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'|\.?[\p{L}_$][\p{L}\d_$]*/gu, (word) =>
      Object.hasOwn(aliases, word) ? (aliases[word] as string) : word,
    );
    return (await this.ask(`p ${renamed.replace(/[^ -~]/g, " ")}`)).join("\n").replace(/^=/, "");
  }

  async locals(): Promise<string> {
    this.requireStop();
    const shown: string[] = [];
    for (const name of this.lines[lineOf(this.place) ?? ""]?.locals ?? [])
      shown.push(`${name} = ${await this.valueOf(name)}`);
    return shown.join("\n") || "There are no local variables here.";
  }

  async backtrace(): Promise<string> {
    this.requireStop();
    return (await this.ask("bt")).flatMap((line) => this.session().explainer.explain(line)).join("\n");
  }

  private get lines(): Record<string, DebugLine> {
    const { explainer } = this.session();
    return explainer.mapOf(explainer.build ?? "")?.x_thrum.lines ?? {};
  }

  private requireStop(): void {
    if (!this.isStopped) throw new ThrumError("The program is not stopped. Set a breakpoint with .break FILE:LINE.");
  }

  private async ask(command: string): Promise<string[]> {
    const { console } = this.session();
    const captured: string[] = [];
    this.captured = captured;
    console.partial = "debug>";
    console.port.write(`${command}\n`);
    const isAnswered = await console.listen(PROMPT_DEADLINE_MS, () => captured.length > 0 && this.isStopped);
    this.captured = undefined;
    if (!isAnswered) throw new ThrumError("The board's debugger does not answer. Press Ctrl-C to leave it.");
    return captured;
  }

  /** The first line at or after the one asked for that has code. */
  private findLine(spec: string): [string, DebugLine] {
    const [, name, number] = /^(?:\.\/)?(.+):(\d+)$/.exec(spec) ?? [];
    if (!name) throw new ThrumError("Name the place as FILE:LINE, such as main.ts:12.");
    const lines = Object.entries(this.lines).map(([key, line]) => ({
      key,
      line,
      file: key.replace(/:\d+$/, ""),
      at: Number(key.split(":").pop()),
    }));
    if (lines.length === 0)
      throw new ThrumError("Breakpoints need a debug build, and its map in dist/maps. Flash with --debug first.");
    const all = [...new Set(lines.map(({ file }) => file))];
    const matches = all.filter((file) => `/${file}`.endsWith(`/${name}`));
    const own = matches.filter((file) => !file.startsWith("thrum/"));
    const files = own.length > 0 ? own : matches;
    if (files.length !== 1)
      throw new ThrumError(
        `"${name}" must match one file of the program. It has: ${(files.length > 0 ? files : all).join(", ")}.`,
      );
    const found = lines
      .filter(({ file, at }) => file === files[0] && at >= Number(number))
      .sort((a, b) => a.at - b.at)[0];
    if (!found) throw new ThrumError(`${files[0]} has no code at or after line ${number}.`);
    return [found.key, found.line];
  }
}
