export interface FlashOperation {
  kind: "erase" | "program";
  offset: number;
  length: number;
}

/** Thrown through whatever was writing, when the power is cut. */
export class PowerCut extends Error {}

/** The flash that holds a board's Storage. It outlives resets and power cycles. */
export class Flash {
  readonly bytes: Uint8Array;
  /** Called before each operation. Giving a number cuts the power after that many of its bytes. */
  cutPower: (operation: FlashOperation) => number | undefined = () => undefined;

  constructor(
    readonly pageBytes: number,
    pages: number,
  ) {
    this.bytes = new Uint8Array(pageBytes * pages).fill(0xff);
  }

  erasePage(offset: number): void {
    const start = offset - (offset % this.pageBytes);
    this.operate({ kind: "erase", offset: start, length: this.pageBytes }, (length) =>
      this.bytes.fill(0xff, start, start + length),
    );
  }

  /** Programming can only clear bits. */
  program(offset: number, data: Uint8Array): void {
    this.operate({ kind: "program", offset, length: data.length }, (length) => {
      for (let index = 0; index < length; index++)
        this.bytes[offset + index] = (this.bytes[offset + index] as number) & (data[index] as number);
    });
  }

  private operate(operation: FlashOperation, apply: (length: number) => void): void {
    if (operation.offset < 0 || operation.offset + operation.length > this.bytes.length) {
      throw new RangeError(`Flash ${operation.kind} at offset ${operation.offset} is outside Storage`);
    }
    const cutAfter = this.cutPower(operation);
    apply(Math.min(cutAfter ?? operation.length, operation.length));
    if (cutAfter !== undefined) throw new PowerCut();
  }
}

/** Typical times of the W25Q16JV on a Raspberry Pi Pico (datasheet, AC characteristics: tSE and tPP). */
export const SECTOR = { bytes: 4096, eraseUs: 45_000 };
export const PAGE = { bytes: 256, programUs: 400 };
