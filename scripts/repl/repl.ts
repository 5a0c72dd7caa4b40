import type { Project } from "../../build/config/project";
import { resolveTarget, type Target } from "../../build/config/target";
import { suggest, ThrumError } from "../../build/errors";
import { compilePrompt } from "../../build/prompt";
import type { Attended } from "../attended";
import { quote } from "../connection/console";
import { interrupt } from "../connection/handshake";
import { LOADER_FILE } from "../connection/loader";
import type { Session } from "../session";
import { asText, table } from "../terminal";
import { Debugging } from "./debugging";
import { ENDED, evaluation } from "./evaluate";
import { complete, files, memory, radio } from "./inspect";

const LONGEST_INPUT = 16384;

interface DotCommand {
  help: string;
  run(session: Session, argument: string): Promise<string>;
}

/** The code that was typed threw. The board has already printed what. */
export class Threw extends ThrumError {}

/** Runs what is typed: TypeScript, or a command that starts with a dot. */
export class Repl {
  readonly debugging: Debugging;
  private readonly endings = new Map<string, string>();
  private isInterrupted = false;
  private isBusy = false;

  private readonly commands: Record<string, DotCommand> = {
    memory: { help: "variables in use", run: ({ console }) => memory(console) },
    files: { help: "the files in Storage", run: ({ console }) => files(console) },
    radio: { help: "the radio's registers, decoded", run: ({ console }) => radio(console, this.target) },
    restart: { help: "start the program again, keeping the breakpoints", run: (session) => this.restart(session) },
    break: {
      help: "FILE:LINE  stop there; alone, lists the breakpoints",
      run: (_session, spec) => this.addBreakpoint(spec),
    },
    clear: {
      help: "FILE:LINE  remove that breakpoint",
      run: (_session, spec) => this.debugging.setBreakpoint(spec, false),
    },
    continue: { help: "run on", run: () => this.resume("continue") },
    next: { help: "run to the next line", run: () => this.resume("next") },
    step: { help: "run to the next line, entering calls", run: () => this.resume("step") },
    finish: { help: "run until this function returns", run: () => this.resume("finish") },
    locals: { help: "the variables here", run: () => this.debugging.locals() },
    where: { help: "the calls that led here", run: () => this.debugging.backtrace() },
    wait: { help: "wait until a breakpoint is reached", run: (session) => this.waitForStop(session) },
    help: {
      help: "this list; .exit or Ctrl-D leaves",
      run: async () => table(Object.entries(this.commands).map(([name, { help }]) => [`.${name}`, help])),
    },
  };

  /** With no `timeoutMs` a person is typing, and can interrupt. */
  constructor(
    private readonly attended: Attended,
    private readonly project: Project,
    private readonly show: (text: string) => void,
    private readonly timeoutMs: number | undefined,
  ) {
    this.debugging = new Debugging(() => attended.session);
    attended.onReconnect = (): void => this.debugging.breakpoints.clear();
    attended.intercept = (line): boolean => {
      const [, id, ending] = ENDED.exec(line) ?? [];
      if (id && ending) this.endings.set(id, ending);
      return id !== undefined || this.debugging.intercept(line);
    };
  }

  async execute(input: string): Promise<void> {
    if (input.length > LONGEST_INPUT)
      throw new ThrumError(`That is over ${LONGEST_INPUT} characters. Put it in a file and use \`thrum flash\`.`);
    const [, name, argument = ""] = /^\s*\.([a-z]+)\s*(.*?)\s*$/s.exec(input) ?? [];
    if (input.trim() === "") return;
    this.isInterrupted = false;
    this.isBusy = true;
    try {
      const text = await this.attended.run((session) =>
        name ? this.commandNamed(name).run(session, argument) : this.evaluate(session, input),
      );
      for (const line of text === "" ? [] : text.split("\n")) this.show(asText(line));
    } finally {
      this.isBusy = false;
    }
  }

  /** Ctrl-C. */
  async interrupt(): Promise<void> {
    if (this.isBusy) this.isInterrupted = true;
    else await this.attended.run(({ console }) => interrupt(console));
  }

  async complete(text: string): Promise<[string[], string]> {
    if (/^\.\w*$/.test(text))
      return [
        Object.keys(this.commands)
          .map((name) => `.${name}`)
          .filter((name) => name.startsWith(text)),
        text,
      ];
    return this.debugging.isStopped || this.isBusy
      ? [[], text]
      : this.attended.run((session) => complete(session, text));
  }

  /** Leaves the program running, with no breakpoints that would stop it with nobody there. */
  async leave(): Promise<void> {
    await this.attended.run(async () => {
      for (const line of [...this.debugging.breakpoints.keys()]) await this.debugging.setBreakpoint(line, false);
      if (this.debugging.isStopped) await this.debugging.resume("continue");
    });
  }

  private get target(): Target {
    const { profile, firmware } = this.attended.session.board;
    return resolveTarget(this.project.config, { board: profile.name, firmware });
  }

  private commandNamed(typed: string): DotCommand {
    const names = Object.keys(this.commands);
    const [only, second] = names.filter((name) => name.startsWith(typed));
    const name =
      ({ c: "continue", f: "finish", bt: "where" } as Record<string, string>)[typed] ?? (second ? undefined : only);
    if (!name || !names.includes(name)) throw new ThrumError(`There is no command .${typed}. ${suggest(typed, names)}`);
    if (this.debugging.isStopped && /^(memory|files|radio)$/.test(name))
      throw new ThrumError(`The program is stopped. Use .continue before .${name}.`);
    return this.commands[name] as DotCommand;
  }

  private async addBreakpoint(spec: string): Promise<string> {
    return spec
      ? this.debugging.setBreakpoint(spec, true)
      : [...this.debugging.breakpoints.keys()].join("\n") || "There are no breakpoints.";
  }

  private async resume(command: Parameters<Debugging["resume"]>[0]): Promise<string> {
    return (await this.debugging.resume(command)) ? this.debugging.whereabouts : "Running.";
  }

  private async restart({ console, explainer }: Session): Promise<string> {
    if (this.debugging.isStopped) await interrupt(console);
    const { onLine } = console;
    console.onLine = (): void => {};
    await console.runSoon("reset()");
    await console.listen(150);
    await console.request("0");
    console.onLine = onLine;
    await console.runSoon(`${this.debugging.tableSource};eval(require('Storage').read(${quote(LOADER_FILE)})||'')`);
    return (await console.listen(300, () => this.debugging.isStopped))
      ? this.debugging.whereabouts
      : `Restarted build ${explainer.build}.`;
  }

  /** Listens until `isDone` or a stop. On Ctrl-C or the timeout, breaks into the board's code and throws. */
  private async waitFor({ console }: Session, isDone: () => boolean): Promise<void> {
    const endMs = console.port.now() + (this.timeoutMs ?? Number.POSITIVE_INFINITY);
    while (!(await console.listen(50, () => isDone() || this.debugging.isStopped))) {
      if (!this.isInterrupted && console.port.now() < endMs) continue;
      await interrupt(console);
      throw new ThrumError(
        this.isInterrupted
          ? "Interrupted."
          : `That did not finish in ${(this.timeoutMs ?? 0) / 1000} s, so it was interrupted. Allow more with --timeout.`,
      );
    }
  }

  private async waitForStop(session: Session): Promise<string> {
    await this.waitFor(session, () => false);
    return this.debugging.whereabouts;
  }

  private async evaluate(session: Session, input: string): Promise<string> {
    if (this.debugging.isStopped) return this.debugging.valueOf(input);
    const code = await compilePrompt(input, this.project.root, this.target);
    const { id, request } = evaluation(code, this.timeoutMs === undefined);
    this.endings.clear();
    await session.console.request(request);
    await this.waitFor(session, () => this.endings.has(id));
    if (this.endings.get(id) === "threw") throw new Threw("The code threw an exception on the board.");
    return this.endings.has(id) ? "" : this.debugging.whereabouts;
  }
}
