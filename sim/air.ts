import type { Clock } from "./clock";
import type { Random } from "./random";

export interface Packet {
  /** Radios of different families never decode each other, though they can collide. */
  family: string;
  channel: number;
  megahertz: number;
  bandwidthMegahertz: number;
  bitRate: number;
  crcBytes: number;
  /** In the order that it goes over SPI. */
  address: Uint8Array;
  payload: Uint8Array;
}

export interface Transmission<Sent extends Packet = Packet> {
  packet: Sent;
  from: string;
  startUs: number;
  endUs: number;
  /** It overlapped another, or its sender stopped early. */
  isSpoilt: boolean;
}

export interface Antenna {
  readonly name: string;
  /** Called at the end of each whole packet that reaches this antenna, on any channel. */
  hear(transmission: Transmission): void;
}

export interface Loss {
  /** The chance that one receiver misses one packet. */
  random?: number | undefined;
  /** Spells in which nothing gets through. They start at random, and last `lengthMs` on average. */
  burst?: { everyMs: number; lengthMs: number } | undefined;
}

const overlap = (a: Packet, b: Packet): boolean =>
  Math.abs(a.megahertz - b.megahertz) < (a.bandwidthMegahertz + b.bandwidthMegahertz) / 2;

export class Air {
  loss: Loss = {};
  /** Decides whether a packet can reach a receiver at all, as range would. */
  reaches: (transmission: Transmission, receiver: string) => boolean = () => true;
  readonly observers = new Set<(transmission: Transmission) => void>();
  lastActiveUs = 0;
  private readonly antennas: Antenna[] = [];
  private readonly onAir = new Set<Transmission>();
  private burstEndsUs = 0;
  private burstStartsUs = 0;

  constructor(
    private readonly clock: Clock,
    private readonly random: Random,
  ) {}

  add(antenna: Antenna): void {
    this.antennas.push(antenna);
  }

  transmit<Sent extends Packet>(sender: Antenna, packet: Sent, durationUs: number): Transmission<Sent> {
    const { now } = this.clock;
    const sent = { packet, from: sender.name, startUs: now, endUs: now + durationUs, isSpoilt: false };
    for (const other of this.onAir) {
      if (other.endUs > now && overlap(other.packet, packet)) other.isSpoilt = sent.isSpoilt = true;
    }
    this.onAir.add(sent);
    this.lastActiveUs = sent.endUs;
    this.clock.at(sent.endUs, () => this.finish(sender, sent));
    return sent;
  }

  /** Whether a signal is on this frequency now. */
  isBusy(megahertz: number): boolean {
    return [...this.onAir].some(
      ({ packet }) => Math.abs(packet.megahertz - megahertz) < packet.bandwidthMegahertz / 2 + 0.5,
    );
  }

  private finish(sender: Antenna, sent: Transmission): void {
    this.onAir.delete(sent);
    for (const observe of this.observers) observe(sent);
    if (sent.isSpoilt || this.isInBurst()) return;
    for (const antenna of this.antennas) {
      if (antenna !== sender && this.reaches(sent, antenna.name) && this.random() >= (this.loss.random ?? 0))
        antenna.hear(sent);
    }
  }

  private isInBurst(): boolean {
    const { burst } = this.loss;
    if (!burst) return false;
    const spellUs = (meanMs: number): number => -1000 * meanMs * Math.log(1 - this.random());
    while (this.burstEndsUs <= this.clock.now) {
      this.burstStartsUs = this.burstEndsUs + spellUs(burst.everyMs);
      this.burstEndsUs = this.burstStartsUs + spellUs(burst.lengthMs);
    }
    return this.clock.now >= this.burstStartsUs;
  }
}
