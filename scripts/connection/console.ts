// Requests and replies over Espruino's text console, on a link that may lose bytes. docs/formats.md has the form.
import { randomBytes } from "node:crypto";
import { ThrumError } from "../../build/errors";
import { crc32 } from "./crc32";
import type { Port } from "./port";

/** Ends any escape sequence, clears the input line, and turns echo off for the next. */
const FRESH_LINE = "\0\x1b[2H\x10";
const RUB_OUT = "\r\x1b[J";
const LONGEST_LINE = 65536;
const MOST_TRIES = 12;
const MOST_SILENT_TRIES = 3;
/** An erase of a 64 KB page takes 1.1 s on an STM32, and an emulated board runs at a tenth of real speed. */
const SILENCE_MS = 3000;
/** Bytes in each write, and the pause after it. A link that loses bytes gets the next pace down. */
const PACES = [
  { bytes: Number.POSITIVE_INFINITY, pauseMs: 0 },
  { bytes: 256, pauseMs: 10 },
  { bytes: 64, pauseMs: 10 },
  { bytes: 32, pauseMs: 20 },
  { bytes: 16, pauseMs: 30 },
] as const;

/** The board ran the request, and it threw. */
export class BoardError extends ThrumError {}

/** The request did not get through whole, however often it was sent. */
export class Unanswered extends ThrumError {}

/** Any bytes as a string literal that is plain ASCII. Text goes into code for the board only through this. */
export const quote = (bytes: string): string =>
  `"${bytes.replace(/["\\]/g, "\\$&").replace(/[^ -~]/g, (letter) => `\\x${(letter.charCodeAt(0) & 0xff).toString(16).padStart(2, "0")}`)}"`;

export type Outcome = { value: unknown } | "garbled" | "silent";

export class Console {
  /** Gets each line that is not a reply. */
  onLine: (line: string) => void = () => {};
  /** What has arrived of a line that has not ended, such as a prompt. */
  partial = "";
  private pace = 0;
  private onReply: (id: string, body: string) => void = () => {};

  constructor(readonly port: Port) {}

  get isInDebugger(): boolean {
    return this.partial.endsWith("debug>");
  }

  /** Takes in what arrives, until `isDone` or the timeout. Gives `isDone`'s last answer. */
  async listen(timeoutMs: number, isDone: () => boolean = () => false): Promise<boolean> {
    const endMs = this.port.now() + timeoutMs;
    while (!isDone() && this.port.now() < endMs)
      this.take(await this.port.read(Math.max(0.001, endMs - this.port.now())));
    return isDone();
  }

  /** Sends the expression once. The board runs it only if its checksum holds, so no damaged code ever runs. */
  async attempt(expression: string, timeoutMs: number = SILENCE_MS): Promise<Outcome> {
    const id = randomBytes(3).toString("hex");
    const body = `try{$=[0,${expression}]}catch(e){$=[1,''+e]}$=btoa(JSON.stringify($));print('<${id}',E.CRC32($),$+'>')`;
    // The second line tells a lost first line from a slow board, without waiting for the timeout.
    const lines = `${FRESH_LINE}($=>E.CRC32($)==${crc32(body)}&&eval($))(${quote(body)})\n${FRESH_LINE}print('<${id}>')\n`;
    let reply: [number, unknown] | undefined;
    let hasEnded = false;
    this.onReply = (repliesTo, text): void => {
      const [crc, encoded = ""] = text.trim().split(" ");
      if (repliesTo !== id) return;
      if (text === "") hasEnded = true;
      else if (Number(crc) === crc32(encoded)) reply = JSON.parse(Buffer.from(encoded, "base64").toString("latin1"));
    };
    await this.writePaced(lines);
    await this.listen(
      timeoutMs + (lines.length * 10_000) / (this.port.baud ?? 10_000),
      () => hasEnded || reply !== undefined,
    );
    if (reply?.[0] === 1) throw new BoardError(String(reply[1]).replace(/^(\w*Error: )+/, ""));
    if (reply) return { value: reply[1] ?? undefined };
    return hasEnded ? "garbled" : "silent";
  }

  /** Gives the expression's value. It may be run more than once, so it must be safe to repeat. */
  async request<Value>(expression: string, { tries = MOST_TRIES, timeoutMs = SILENCE_MS } = {}): Promise<Value> {
    let silences = 0;
    for (let tried = 0; tried < tries && silences < MOST_SILENT_TRIES; tried++) {
      const outcome = await this.attempt(expression, timeoutMs);
      if (typeof outcome === "object") return outcome.value as Value;
      silences = outcome === "silent" ? silences + 1 : 0;
      this.slowDown();
    }
    if (silences >= MOST_SILENT_TRIES)
      throw new ThrumError(
        `The board on ${this.port.name} has stopped answering. Check the cable, reset the board and try again.`,
      );
    throw new Unanswered(
      `The link to ${this.port.name} loses too many bytes. Try another cable or USB socket, or a lower baud rate.`,
    );
  }

  slowDown(): void {
    this.pace = Math.min(this.pace + 1, PACES.length - 1);
  }

  /** For a statement that restarts the board, and so cannot answer. It runs just after the reply. */
  async runSoon(statement: string): Promise<void> {
    await this.request(`void setTimeout(${quote(statement)},1)`);
  }

  private async writePaced(text: string): Promise<void> {
    const { bytes, pauseMs } = PACES[this.pace] ?? PACES[0];
    for (let start = 0; start < text.length; start += bytes) {
      if (start > 0) await this.listen(pauseMs);
      this.port.write(text.slice(start, start + bytes));
    }
  }

  /** Handles bytes from the board. `listen` calls it with what it reads. */
  take(bytes: string): void {
    // A board with software flow control sends XON and XOFF.
    const lines = (this.partial + bytes.replaceAll("\x11", "").replaceAll("\x13", "")).split("\n");
    this.partial = lines.pop() as string;
    if (this.partial.length > LONGEST_LINE) [lines[lines.length], this.partial] = [this.partial, ""];
    for (const raw of lines) {
      const line = (raw.split(RUB_OUT).pop() as string).replace(/\r$/, "");
      const reply = /<([0-9a-f]{6})((?: \d+ [\w+/=]*)?)>$/.exec(line);
      if (reply) this.onReply(reply[1] as string, reply[2] as string);
      else this.onLine(Buffer.from(line, "latin1").toString("utf8"));
    }
  }
}
