// The radio side of the nRF24L01+: its states (section 6.1) and Enhanced ShockBurst (chapter 7).
import type { Air, Antenna, Packet, Transmission } from "../../air";
import type { Clock, Scheduled } from "../../clock";
import { Registers } from "./registers";

export interface ShockBurstPacket extends Packet {
  family: "nrf24";
  packetId: number;
  isAck: boolean;
  /** A sender with static lengths leaves the length field meaningless. */
  hasLength: boolean;
}

/** Supply current in each state, in milliamps (table 4), at the highest bit rate and power. */
const MILLIAMPS = {
  "power down": 0.0009,
  starting: 0.4,
  "standby I": 0.026,
  "standby II": 0.32,
  "RX settling": 8.9,
  RX: 13.5,
  acknowledging: 11.3,
  "TX settling": 8,
  TX: 11.3,
  "awaiting ACK": 13.5,
};
export type State = keyof typeof MILLIAMPS;

export const FLAG = { RX_DR: 0x40, TX_DS: 0x20, MAX_RT: 0x10 };
export const FIFO_DEPTH = 3;
const START_UP_US = 1500;
const SETTLING_US = 130;

const isSame = (a: Uint8Array, b: Uint8Array): boolean => Buffer.compare(a, b) === 0;

export class Engine implements Antenna {
  registers = new Registers();
  state: State = "power down";
  flags = 0;
  sendFifo: Array<{ payload: Uint8Array; packetId: number }> = [];
  receiveFifo: Array<{ payload: Uint8Array; pipe: number }> = [];
  lostPackets = 0;
  retriesUsed = 0;
  onFlags: () => void = () => {};
  private isEnabled = false;
  private stateSinceUs = 0;
  private readonly spentUs = new Map<State, number>();
  private next: Scheduled | undefined;
  private sending: Transmission | undefined;
  private lastReceived = "";

  constructor(
    readonly name: string,
    private readonly clock: Clock,
    private readonly air: Air,
  ) {
    air.add(this);
  }

  /** The charge drawn so far, in milliamp-microseconds. */
  get charge(): number {
    const spent: Array<[State, number]> = [...this.spentUs, [this.state, this.clock.now - this.stateSinceUs]];
    return spent.reduce((sum, [state, us]) => sum + MILLIAMPS[state] * us, 0);
  }

  get hearsCarrier(): boolean {
    return this.state === "RX" && this.air.isBusy(2400 + this.registers.get("RF_CH"));
  }

  reset(): void {
    this.registers = new Registers();
    this.sendFifo = [];
    this.receiveFifo = [];
    this.lastReceived = "";
    this.flags = this.lostPackets = this.retriesUsed = 0;
    this.update();
    this.onFlags();
  }

  setEnabled(isEnabled: boolean): void {
    this.isEnabled = isEnabled;
    this.update();
  }

  /** Follows a change of CE, the registers, the flags or a FIFO. A send that has begun runs to its end. */
  update(): void {
    const { registers, state } = this;
    if (!registers.isPoweredUp) {
      if (this.sending && this.sending.endUs > this.clock.now) this.sending.isSpoilt = true;
      this.enter("power down");
    } else if (state === "power down") this.enter("starting", START_UP_US, () => this.rest());
    else if (state === "standby I" || state === "standby II") this.rest();
    else if ((state === "RX" || state === "RX settling") && !(this.isEnabled && registers.isReceiver)) this.rest();
  }

  hear(heard: Transmission): void {
    const { registers } = this;
    const packet = heard.packet as ShockBurstPacket;
    const wasListening =
      (this.state === "RX" && this.stateSinceUs <= heard.startUs) ||
      (this.state === "awaiting ACK" && this.stateSinceUs + SETTLING_US <= heard.startUs + 1);
    const isTuned =
      packet.channel === registers.get("RF_CH") &&
      packet.bitRate === registers.bitRate &&
      packet.crcBytes === registers.crcBytes;
    if (packet.family !== "nrf24" || !wasListening || !isTuned) return;
    const pipe = [0, 1, 2, 3, 4, 5].find(
      (each) => registers.has("EN_RXADDR", each) && isSame(registers.pipeAddress(each), packet.address),
    );
    if (this.state === "awaiting ACK") {
      if (pipe === 0 && packet.isAck) this.finishSend();
    } else if (pipe !== undefined && !packet.isAck) this.receive(packet, pipe);
  }

  private enter(state: State, forUs?: number, then?: () => void): void {
    this.spentUs.set(this.state, (this.spentUs.get(this.state) ?? 0) + this.clock.now - this.stateSinceUs);
    this.state = state;
    this.stateSinceUs = this.clock.now;
    this.next?.cancel();
    this.next = then && this.clock.after(forUs ?? 0, then);
  }

  private raise(flag: number): void {
    this.flags |= flag;
    this.onFlags();
  }

  private rest(): void {
    if (!this.isEnabled) this.enter("standby I");
    else if (this.registers.isReceiver) this.enter("RX settling", SETTLING_US, () => this.enter("RX"));
    else if (this.sendFifo.length === 0 || this.flags & FLAG.MAX_RT) this.enter("standby II");
    else {
      this.retriesUsed = 0;
      this.enter("TX settling", SETTLING_US, () => this.sendHead());
    }
  }

  /** Puts a packet on the air, and gives how long it takes. */
  private radiate(address: Uint8Array, payload: Uint8Array, packetId: number, isAck: boolean): number {
    const { bitRate, crcBytes } = this.registers;
    const channel = this.registers.get("RF_CH");
    const tuning = { channel, megahertz: 2400 + channel, bandwidthMegahertz: bitRate === 2_000_000 ? 2 : 1, bitRate };
    const hasLength = this.registers.hasDynamicLength(0);
    const packet: ShockBurstPacket = {
      family: "nrf24",
      ...tuning,
      crcBytes,
      address,
      payload,
      packetId,
      isAck,
      hasLength,
    };
    const durationUs = ((8 * (1 + address.length + payload.length + crcBytes) + 9) * 1e6) / bitRate;
    this.sending = this.air.transmit(this, packet, durationUs);
    return durationUs;
  }

  private sendHead(): void {
    const head = this.sendFifo[0];
    if (!head) {
      this.rest();
      return;
    }
    this.enter("TX", this.radiate(this.registers.sendAddress, head.payload, head.packetId, false), () => {
      if (this.registers.has("EN_AA", 0)) this.enter("awaiting ACK", this.registers.retryDelayUs, () => this.retry());
      else this.finishSend();
    });
  }

  /** The settling time comes on top of the retry delay: only then does MAX_RT fall where real chips show it. */
  private retry(): void {
    if (this.retriesUsed < this.registers.retries) {
      this.retriesUsed++;
      this.enter("TX settling", SETTLING_US, () => this.sendHead());
    } else {
      this.lostPackets = Math.min(15, this.lostPackets + 1);
      this.raise(FLAG.MAX_RT);
      this.rest();
    }
  }

  private finishSend(): void {
    this.sendFifo.shift();
    this.raise(FLAG.TX_DS);
    this.rest();
  }

  private receive(packet: ShockBurstPacket, pipe: number): void {
    const { registers } = this;
    // A wrong length shows as a bad CRC, so there is no acknowledgement either.
    const fits = registers.hasDynamicLength(pipe)
      ? packet.hasLength
      : packet.payload.length === registers.get(`RX_PW_P${pipe}`);
    if (!fits || this.receiveFifo.length === FIFO_DEPTH) return;
    // The chip compares packet id and CRC, and the CRC covers address and payload.
    const identity = `${packet.packetId} ${packet.address} ${packet.payload}`;
    if (identity !== this.lastReceived) {
      this.lastReceived = identity;
      this.receiveFifo.push({ payload: packet.payload, pipe });
      this.raise(FLAG.RX_DR);
    }
    if (!registers.has("EN_AA", pipe)) return;
    this.enter("acknowledging", SETTLING_US, () => {
      const durationUs = this.radiate(packet.address, new Uint8Array(), packet.packetId, true);
      this.enter("acknowledging", durationUs, () => this.rest());
    });
  }
}
