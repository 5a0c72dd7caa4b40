import { Config, Register, Status } from "../../drivers/nrf24/registers";
import { table } from "../terminal";

type Decode = (value: number) => string;

const flags =
  (names: Record<string, number>): Decode =>
  (value) =>
    Object.keys(names)
      .filter((name) => value & (names[name] as number))
      .join(" ");
const pipes: Decode = (value) =>
  `pipes ${[0, 1, 2, 3, 4, 5].filter((pipe) => value & (1 << pipe)).join(" ") || "none"}`;
const plain: Decode = () => "";

const mode: Decode = (value) =>
  value & Config.PWR_UP ? (value & Config.PRIM_RX ? "receiving" : "sending or standby") : "powered down";

const FIELDS: Array<[Register, Decode, bytes?: number]> = [
  [Register.CONFIG, (value) => `${mode(value)}, CRC of ${value & 8 ? 1 + ((value >> 2) & 1) : 0} bytes`],
  [Register.EN_AA, pipes],
  [Register.EN_RXADDR, pipes],
  [Register.SETUP_AW, (value) => `addresses of ${value + 2} bytes`],
  [Register.SETUP_RETR, (value) => `${value & 15} retries, ${250 * ((value >> 4) + 1)} us apart`],
  [Register.RF_CH, (value) => `channel ${value}, ${2400 + value} MHz`],
  [
    Register.RF_SETUP,
    (value) => `${value & 0x20 ? "250 k" : value & 8 ? "2 M" : "1 M"}bit/s, ${6 * ((value >> 1) & 3) - 18} dBm`,
  ],
  [Register.STATUS, flags({ RX_DR: Status.RX_DR, TX_DS: Status.TX_DS, MAX_RT: Status.MAX_RT, TX_FULL: 1 })],
  [Register.OBSERVE_TX, (value) => `${value >> 4} packets lost, ${value & 15} retries of the last`],
  [Register.RPD, (value) => (value & 1 ? "a signal above -64 dBm" : "no strong signal")],
  [Register.RX_ADDR_P0, plain, 5],
  [Register.RX_ADDR_P1, plain, 5],
  [Register.RX_ADDR_P2, plain],
  [Register.TX_ADDR, plain, 5],
  [Register.FIFO_STATUS, flags({ TX_REUSE: 0x40, TX_FULL: 0x20, TX_EMPTY: 0x10, RX_FULL: 2, RX_EMPTY: 1 })],
  [Register.DYNPD, pipes],
  [Register.FEATURE, flags({ EN_DPL: 4, EN_ACK_PAY: 2, EN_DYN_ACK: 1 })],
];

export const NRF24_READS: number[][] = FIELDS.map(([register, , bytes = 1]) => [register, ...Array(bytes).fill(0)]);

/** Takes the chip's replies to `NRF24_READS`. */
export function describeNrf24(replies: Buffer[]): string {
  const distinct = new Set(Buffer.concat(replies));
  if (distinct.size === 1)
    return `Every byte reads as ${[...distinct][0]}, so the nRF24 is not answering. Compare the wiring with \`thrum wiring\`.`;
  return table(
    FIELDS.map(([register, decode], index) => {
      const value = (replies[index] as Buffer).subarray(1);
      return [Register[register] as string, value.toString("hex"), decode(value[0] as number)];
    }),
  );
}
