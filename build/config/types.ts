import type { RadioName, Signal } from "../../boards/profile";

export type BoardName = "pico" | "wifi" | "puck" | "mdbt42q" | "pixl" | "esp32" | "rp2040" | "linux";

export interface HandsetNode {
  /** From 1 to 253, and different for each node. */
  id: number;
  /** Handsets buzz the others of their group. Default: all in one group. */
  group?: string;
  role?: "handset";
}

/** A board on USB through which the other nodes are updated and debugged. */
export interface GatewayNode {
  role: "gateway";
}

export type NodeConfig = HandsetNode | GatewayNode;

export interface Nrf24Config {
  /** 2400 MHz plus this, from 0 to 125. Above 83 is outside the licence-free band. Default: 76. */
  channel: number;
  /** Slower reaches further. Default: 1,000,000. */
  bitRate: 250_000 | 1_000_000 | 2_000_000;
  /** Default: 0. */
  powerDbm: -18 | -12 | -6 | 0;
  /** The chip's own quick retries of each packet, from 0 to 15. Default: 5. */
  retries: number;
}

export interface MotorConfig {
  /** The share of the time that the motor is driven, capped at ratedVolts / supplyVolts. Default: 0.4. */
  strength: number;
  /** Default: 3. */
  ratedVolts: number;
  /** Default: 5. */
  supplyVolts: number;
}

export interface HandsetConfig {
  /** Whether a second button is wired, which sends SOS. Default: false. */
  emergencyButton: boolean;
  /** Sleeps the receiver most of the time. Set it on every handset or on none. Default: false. */
  battery: boolean;
  /** Default: 10. */
  debounceMs: number;
}

/** What thrum.config.ts exports by default. */
export interface Config {
  /** The version of this format. */
  version?: 1;
  /** The program, from the config file's folder, or "handset". Default: "handset". */
  app?: string;
  board?: BoardName;
  /** Default: "nrf24". */
  radio?: RadioName;
  /** The Espruino version to build for. `thrum flash` asks the board instead. Default: "2v29". */
  firmware?: string;
  /** Any text. Nodes hear only those with the same network. Default: "thrum". */
  network?: string;
  /** Default: handsets a and b. */
  nodes?: Record<string, NodeConfig>;
  /** Pins that differ from those that `thrum wiring` shows, for each board. */
  wiring?: { [Board in BoardName]?: { [Wire in Signal]?: string } };
  /** Whether nodes can be updated and debugged over the radio. That takes two slots of flash. Default: true. */
  ota?: boolean;
  nrf24?: Partial<Nrf24Config>;
  motor?: Partial<MotorConfig>;
  handset?: Partial<HandsetConfig>;
}
