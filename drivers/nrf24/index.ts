import {
  after,
  type Bytes,
  byteAt,
  bytes,
  cancel,
  fault,
  input,
  openSpi,
  output,
  type Pin,
  type SpiWiring,
  slice,
  type Timer,
  watch,
} from "../hal";
import { EVERYONE, Outcome, type Radio } from "../radio";
import { Command, Config, Pipe, Register, Status } from "./registers";

export interface Nrf24Wiring extends SpiWiring {
  ce: Pin;
  irq: Pin;
}

/** Worked out by the build, from the config. */
export interface Nrf24Settings {
  /** Pairs of a write command and its value. */
  registers: Bytes;
  /** The upper four bytes of every address. The low byte is the node. */
  network: Bytes;
  /** Longer than any send with all its retries. */
  sendDeadlineMs: number;
}

const MAX_PAYLOAD = 32;
const SPI_HZ = 4000000;
/** From power down to standby takes 1.5 ms, and up to 4.5 ms with a high-inductance crystal (table 16). */
const POWER_UP_MS = 5;
/** The chip ignores SPI for up to 100 ms after its supply comes on. */
const POWER_ON_RESET_MS = 110;

export function createNrf24(wiring: Nrf24Wiring, settings: Nrf24Settings): Radio {
  const cs = wiring.cs;
  const spi = openSpi(wiring, SPI_HZ);
  const write = spi.write;
  const transfer = spi.transfer;
  const transferByte = spi.transferByte;
  const enable = output(wiring.ce, false);
  // Reading past the end of a payload is harmless, and quicker than making a command of the right length.
  const readPayload = bytes(Command.R_RX_PAYLOAD) + " ".repeat(MAX_PAYLOAD);

  /** Set while a send is under way. */
  let sendDone: ((outcome: Outcome) => void) | undefined;
  let deliver: (payload: Bytes) => void;
  let deadline: Timer;
  let target = 0;
  let isPowered = false;
  let wantsToListen = true;
  let isConfigured = false;
  let isWaking = false;
  let waitingSend: (() => void) | undefined;
  let ownAddress: Bytes;

  function startListening(): void {
    // Left on, pipe 0 would take and acknowledge packets meant for the node that we last sent to.
    write(bytes(Command.W_REGISTER | Register.EN_RXADDR, Pipe.Own | Pipe.Broadcast), cs);
    write(bytes(Command.W_REGISTER | Register.CONFIG, Config.TWO_BYTE_CRC | Config.PWR_UP | Config.PRIM_RX), cs);
    enable(true);
  }

  function powerDown(): void {
    enable(false);
    write(bytes(Command.W_REGISTER | Register.CONFIG, Config.TWO_BYTE_CRC), cs);
    isPowered = false;
  }

  /** The chip has no reset, so this assumes nothing of its registers, flags or FIFOs. */
  function configure(): boolean {
    powerDown();
    for (let index = 0; index < settings.registers.length; index += 2) {
      write(slice(settings.registers, index, index + 2), cs);
    }
    write(bytes(Command.FLUSH_TX), cs);
    write(bytes(Command.FLUSH_RX), cs);
    write(bytes(Command.W_REGISTER | Register.RX_ADDR_P1) + ownAddress, cs);
    target = 0;
    return slice(transfer(bytes(Register.RX_ADDR_P1, 0, 0, 0, 0, 0), cs), 1, 6) === ownAddress;
  }

  function endWaking(): void {
    const send = waitingSend;
    isWaking = false;
    waitingSend = undefined;
    isPowered = isConfigured;
    if (send !== undefined) send();
    else if (!wantsToListen) powerDown();
    else if (isPowered) startListening();
  }

  function powerUp(isLastTry: boolean): void {
    isWaking = true;
    isConfigured ||= configure();
    if (isConfigured) {
      write(bytes(Command.W_REGISTER | Register.CONFIG, Config.TWO_BYTE_CRC | Config.PWR_UP), cs);
      after(endWaking, POWER_UP_MS);
    } else if (isLastTry) {
      fault(
        "The nRF24 does not answer. The wiring is the likely fault: compare it with `thrum wiring`, and check the 3.3 V supply.",
      );
      endWaking();
    } else after(() => powerUp(true), POWER_ON_RESET_MS);
  }

  function wake(): void {
    if (!isWaking) powerUp(false);
  }

  function onDeadline(): void {
    const done = sendDone;
    fault("The nRF24 did not finish a send. Check the IRQ and CE wires, and the capacitor on its supply.");
    sendDone = undefined;
    isConfigured = false;
    wake();
    done?.(Outcome.ChipFailed);
  }

  function aimAt(node: number): void {
    const address = bytes(node) + settings.network;
    target = node;
    write(bytes(Command.W_REGISTER | Register.TX_ADDR) + address, cs);
    write(bytes(Command.W_REGISTER | Register.RX_ADDR_P0) + address, cs);
    // Some clones invert the no-ack bit of a packet, so a broadcast turns acknowledgement off instead.
    write(bytes(Command.W_REGISTER | Register.EN_AA, node === EVERYONE ? Pipe.Own : Pipe.Own | Pipe.Acks), cs);
  }

  function sendOnceAwake(to: number, payload: Bytes, done: (outcome: Outcome) => void): void {
    if (sendDone !== undefined || waitingSend !== undefined || payload === "" || payload.length > MAX_PAYLOAD) {
      done(Outcome.Refused);
    } else {
      waitingSend = () => (isPowered ? send(to, payload, done) : done(Outcome.ChipFailed));
      wake();
    }
  }

  function send(to: number, payload: Bytes, done: (outcome: Outcome) => void): void {
    if (isPowered && !sendDone && payload !== "" && payload.length <= MAX_PAYLOAD) {
      enable(false);
      if (to !== target) aimAt(to);
      write(bytes(Command.W_REGISTER | Register.CONFIG, Config.TWO_BYTE_CRC | Config.PWR_UP), cs);
      write(bytes(Command.W_REGISTER | Register.EN_RXADDR, Pipe.Acks), cs);
      write(bytes(Command.W_TX_PAYLOAD) + payload, cs);
      enable(true);
      sendDone = done;
      deadline = after(onDeadline, settings.sendDeadlineMs);
    } else sendOnceAwake(to, payload, done);
  }

  /** The flag is cleared first, so that a packet which arrives meanwhile raises the interrupt again. */
  function receive(): void {
    write(bytes(Command.W_REGISTER | Register.STATUS, Status.RX_DR), cs);
    const head = transfer(bytes(Command.R_RX_PL_WID, 0), cs);
    if ((byteAt(head, 0) & Status.RX_P_NO) !== Status.RX_P_NO) takePacket(byteAt(head, 1));
  }

  function takePacket(length: number): void {
    if (length > 0 && length <= MAX_PAYLOAD) {
      const payload = slice(transfer(readPayload, cs), 1, length + 1);
      if ((transferByte(Command.NOP, cs) & Status.RX_P_NO) !== Status.RX_P_NO) after(receive, 0);
      deliver(payload);
    } else write(bytes(Command.FLUSH_RX), cs);
  }

  function finishSend(done: (outcome: Outcome) => void, status: number): void {
    if ((status & (Status.TX_DS | Status.MAX_RT)) !== 0) {
      enable(false);
      cancel(deadline);
      // After MAX_RT the payload stays in the FIFO.
      if ((status & Status.MAX_RT) !== 0) write(bytes(Command.FLUSH_TX), cs);
      write(bytes(Command.W_REGISTER | Register.STATUS, Status.TX_DS | Status.MAX_RT), cs);
      sendDone = undefined;
      if (wantsToListen) startListening();
      else powerDown();
      done((status & Status.MAX_RT) !== 0 ? Outcome.NotAcknowledged : Outcome.Acknowledged);
    }
    if ((status & Status.RX_DR) !== 0) receive();
  }

  return {
    maxPayload: MAX_PAYLOAD,
    start: (node, onPacket) => {
      ownAddress = bytes(node) + settings.network;
      deliver = onPacket;
      input(wiring.irq, "up");
      watch(wiring.irq, "falling", () => (sendDone ? finishSend(sendDone, transferByte(Command.NOP, cs)) : receive()));
      wake();
    },
    send,
    listen: () => {
      wantsToListen = true;
      if (!isPowered) wake();
    },
    sleep: () => {
      wantsToListen = false;
      if (!sendDone && !isWaking) powerDown();
    },
  };
}
