import {
  after,
  type Bytes,
  byteAt,
  bytes,
  fault,
  input,
  isLongerThan,
  openSpi,
  output,
  type Pin,
  pieceAt,
  type SpiWiring,
  slice,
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

enum State {
  /** Never set up, or found to be faulty. */
  Unknown = 0,
  PoweredDown = 1,
  Waking = 2,
  /** Powered up, and free to send. */
  Ready = 3,
  Sending = 4,
  /** Still sending when the guard last looked. */
  Overdue = 5,
}

enum Limit {
  Payload = 32,
}

const SPI_HZ = 4000000;
/** From power down to standby takes 1.5 ms, and up to 4.5 ms with a high-inductance crystal (table 16). */
const POWER_UP_MS = 5;
/** The chip ignores SPI for up to 100 ms after its supply comes on. */
const POWER_ON_RESET_MS = 110;

/**
 * Every token on the way of a packet costs time, even one that is skipped. So `send` and `onInterrupt` hold only
 * the usual case, and hand the rest to other functions.
 */
export function createNrf24(wiring: Nrf24Wiring, settings: Nrf24Settings): Radio {
  const cs = wiring.cs;
  const network = settings.network;
  const spi = openSpi(wiring, SPI_HZ);
  const write = spi.write;
  const transfer = spi.transfer;
  const transferByte = spi.transferByte;
  const enable = output(wiring.ce, false);
  // Reading past the end of a payload is harmless, and quicker than making a command of the right length.
  const readPayload = bytes(Command.R_RX_PAYLOAD) + " ".repeat(Limit.Payload);

  let state: State = State.Unknown;
  let wantsToListen = true;
  let isGuarded = false;
  let target = 0;
  let ownNode = 0;
  let deliver: (payload: Bytes) => void;
  let sendDone: (outcome: Outcome) => void;
  let waitingSend: (() => void) | undefined;

  function powerDown(): void {
    enable(false);
    transfer(bytes(Command.W_REGISTER | Register.CONFIG, Config.TWO_BYTE_CRC), cs);
    state = State.PoweredDown;
  }

  /** From standby, goes to the state that was last asked for. */
  function rest(): void {
    if (wantsToListen) {
      // Left on, pipe 0 would take and acknowledge packets meant for the node that we last sent to.
      transfer(bytes(Command.W_REGISTER | Register.EN_RXADDR, Pipe.Own | Pipe.Broadcast), cs);
      transfer(bytes(Command.W_REGISTER | Register.CONFIG, Config.TWO_BYTE_CRC | Config.PWR_UP | Config.PRIM_RX), cs);
      enable(true);
    } else powerDown();
  }

  /** The chip has no reset, so this assumes nothing of its registers, flags or FIFOs. Gives whether it answers. */
  function configure(): boolean {
    const address = bytes(ownNode) + network;
    const registers = settings.registers;
    powerDown();
    for (let index = 0; index < registers.length; index += 2) transfer(slice(registers, index, index + 2), cs);
    transferByte(Command.FLUSH_TX, cs);
    transferByte(Command.FLUSH_RX, cs);
    write(Command.W_REGISTER | Register.RX_ADDR_P1, address, cs);
    target = 0;
    return slice(transfer(bytes(Register.RX_ADDR_P1, 0, 0, 0, 0, 0), cs), 1, 6) === address;
  }

  function endWaking(outcome: State): void {
    const waiting = waitingSend;
    state = outcome;
    waitingSend = undefined;
    waiting?.();
    if (state === State.Ready) rest();
  }

  function wake(isLastTry: boolean): void {
    const answers = state === State.PoweredDown || configure();
    state = State.Waking;
    if (answers) {
      transfer(bytes(Command.W_REGISTER | Register.CONFIG, Config.TWO_BYTE_CRC | Config.PWR_UP), cs);
      after(() => endWaking(State.Ready), POWER_UP_MS);
    } else if (isLastTry) {
      fault(
        "The nRF24 does not answer. The wiring is the likely fault: compare it with `thrum wiring`, and check the 3.3 V supply.",
      );
      endWaking(State.Unknown);
    } else after(() => wake(true), POWER_ON_RESET_MS);
  }

  /** One timer guards a whole run of sends, since setting and clearing one for each would cost more than it does. */
  function guard(): void {
    if (state === State.Overdue) {
      fault("The nRF24 did not finish a send. Check the IRQ and CE wires, and the capacitor on its supply.");
      isGuarded = false;
      wake(false);
      sendDone(Outcome.ChipFailed);
    } else {
      isGuarded = state === State.Sending;
      if (isGuarded) {
        state = State.Overdue;
        after(guard, settings.sendDeadlineMs);
      }
    }
  }

  function startGuard(): void {
    isGuarded = true;
    after(guard, settings.sendDeadlineMs);
  }

  function aimAt(node: number): void {
    const address = bytes(node) + network;
    target = node;
    write(Command.W_REGISTER | Register.TX_ADDR, address, cs);
    write(Command.W_REGISTER | Register.RX_ADDR_P0, address, cs);
    // Some clones invert the no-ack bit of a packet, so a broadcast turns acknowledgement off instead.
    transfer(bytes(Command.W_REGISTER | Register.EN_AA, node === EVERYONE ? Pipe.Own : Pipe.Own | Pipe.Acks), cs);
  }

  function sendOnceAwake(to: number, payload: Bytes, done: (outcome: Outcome) => void): void {
    if (state >= State.Ready || waitingSend !== undefined) done(Outcome.Refused);
    else {
      waitingSend = () => (state === State.Ready ? send(to, payload, done) : done(Outcome.ChipFailed));
      if (state !== State.Waking) wake(false);
    }
  }

  function send(to: number, payload: Bytes, done: (outcome: Outcome) => void): void {
    if (state === State.Ready && payload !== "" && !isLongerThan(payload, Limit.Payload)) {
      enable(false);
      if (to !== target) aimAt(to);
      transfer(bytes(Command.W_REGISTER | Register.CONFIG, Config.TWO_BYTE_CRC | Config.PWR_UP), cs);
      transfer(bytes(Command.W_REGISTER | Register.EN_RXADDR, Pipe.Acks), cs);
      write(Command.W_TX_PAYLOAD, payload, cs);
      enable(true);
      state = State.Sending;
      sendDone = done;
      if (!isGuarded) startGuard();
    } else sendOnceAwake(to, payload, done);
  }

  function finishSend(outcome: Outcome): void {
    enable(false);
    transfer(bytes(Command.W_REGISTER | Register.STATUS, Status.TX_DS | Status.MAX_RT | Status.RX_DR), cs);
    state = State.Ready;
    sendDone(outcome);
    if (state === State.Ready) rest();
  }

  /** A failed send, or an interrupt for a packet that came just before the send began. */
  function onOtherStatus(status: number): void {
    if ((status & (Status.TX_DS | Status.MAX_RT)) === 0) {
      transfer(bytes(Command.W_REGISTER | Register.STATUS, Status.RX_DR), cs);
      // If the send ended meanwhile, the line never rose, so there will be no edge for it.
      const later = transferByte(Command.NOP, cs);
      if ((later & (Status.TX_DS | Status.MAX_RT)) !== 0) onOtherStatus(later);
    } else {
      // After MAX_RT the payload stays in the FIFO.
      transferByte(Command.FLUSH_TX, cs);
      finishSend((status & Status.TX_DS) !== 0 ? Outcome.Acknowledged : Outcome.NotAcknowledged);
      if ((status & Status.RX_P_NO) !== Status.RX_P_NO) receive();
    }
  }

  /** The flag is cleared first, so that a packet which arrives meanwhile raises the interrupt again. */
  function receive(): void {
    transfer(bytes(Command.W_REGISTER | Register.STATUS, Status.RX_DR), cs);
    const head = transfer(bytes(Command.R_RX_PL_WID, 0), cs);
    if (pieceAt(head, 0) !== bytes(Status.RX_P_NO)) {
      const length = byteAt(head, 1);
      if (length > 0 && length <= Limit.Payload) {
        deliver(slice(transfer(readPayload, cs), 1, length + 1));
        // More is waiting, and no flag is set that would bring an interrupt for it.
        if (transferByte(Command.NOP, cs) < Status.RX_P_NO) after(onInterrupt, 0);
      } else transferByte(Command.FLUSH_RX, cs);
    }
  }

  function onInterrupt(): void {
    if (state > State.Ready) {
      const status = transferByte(Command.NOP, cs);
      if (status === (Status.TX_DS | Status.RX_P_NO)) finishSend(Outcome.Acknowledged);
      else onOtherStatus(status);
    } else receive();
  }

  return {
    maxPayload: Limit.Payload,
    start: (node, onPacket) => {
      ownNode = node;
      deliver = onPacket;
      input(wiring.irq, "up");
      watch(wiring.irq, "falling", onInterrupt);
      wake(false);
    },
    send,
    listen: () => {
      wantsToListen = true;
      if (state < State.Waking) wake(false);
    },
    sleep: () => {
      wantsToListen = false;
      if (state === State.Ready) powerDown();
    },
  };
}
