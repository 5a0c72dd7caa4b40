import { ThrumError } from "../../build/errors";
import { GATEWAY_VERSION, HEARD, SENT } from "../../firmware/gateway/format";
import { Field } from "../../firmware/link/frame";
import type { Console } from "../connection/console";
import { isFault } from "../connection/explain";
import type { Session } from "../session";
import { asText, warn } from "../terminal";

/** Far longer than a send takes, since an emulated gateway runs at a tenth of real speed. */
const SEND_DEADLINE_MS = 20_000;
const BUSY_WAIT_MS = 100;
const MOST_FRAMES_KEPT = 200;

/** The radio of a board that runs the gateway firmware. */
export class Gateway {
  /** Of all the frames given to `send`, not counting the gateway's own retries. */
  bytesSent = 0;
  private heard: Buffer[] = [];
  private wasAcknowledged: boolean | undefined;

  private constructor(
    readonly console: Console,
    readonly maxPayload: number,
  ) {}

  static async open({ console, explainer }: Session): Promise<Gateway> {
    const [version, maxPayload] = await console.request<number[]>(
      "global.gateway?[gateway.version,gateway.maxPayload]:[]",
    );
    if (version !== GATEWAY_VERSION || !maxPayload) {
      throw new ThrumError(
        `The board on ${console.port.name} is not a gateway. Make it one with \`thrum flash gateway\`, or connect the one that is.`,
      );
    }
    const gateway = new Gateway(console, maxPayload);
    console.onLine = (line): void => {
      if (isFault(line)) warn(`The gateway says: ${asText(explainer.explain(line).join(" "))}`);
      else gateway.take(line);
    };
    return gateway;
  }

  /** Gives whether the node's radio acknowledged every frame. */
  async send(to: number, frames: Buffer[]): Promise<boolean> {
    const { console } = this;
    const joined = Buffer.concat(frames.flatMap((frame) => [Buffer.of(frame.length), frame]));
    this.bytesSent += joined.length - frames.length;
    for (const endMs = console.port.now() + SEND_DEADLINE_MS; console.port.now() < endMs; ) {
      this.wasAcknowledged = undefined;
      if (await console.request(`gateway.send(${to},atob('${joined.toString("base64")}'))`)) {
        await console.listen(SEND_DEADLINE_MS, () => this.wasAcknowledged !== undefined);
        return this.wasAcknowledged === true;
      }
      await console.listen(BUSY_WAIT_MS);
    }
    throw new ThrumError(`The gateway on ${console.port.name} stays busy. Reset it and try again.`);
  }

  /** The next frame that claims to be from this node. Frames from others are dropped. */
  async receive(from: number, timeoutMs: number): Promise<Buffer | undefined> {
    await this.console.listen(timeoutMs, () => {
      this.heard = this.heard.filter((frame) => frame[Field.From] === from);
      return this.heard.length > 0;
    });
    return this.heard.shift();
  }

  /** Drops what has been heard so far. */
  forget(): void {
    this.heard = [];
  }

  private take(line: string): void {
    const after = (prefix: string): Buffer => Buffer.from(line.slice(line.indexOf(prefix) + prefix.length), "base64");
    if (line.includes(SENT)) this.wasAcknowledged = after(SENT)[0] === 1;
    else if (line.includes(HEARD)) this.heard = [...this.heard.slice(1 - MOST_FRAMES_KEPT), after(HEARD)];
  }
}
