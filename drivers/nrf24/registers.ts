// Names and numbers from the nRF24L01+ Product Specification, chapters 8 and 9.

export enum Command {
  R_REGISTER = 0x00,
  W_REGISTER = 0x20,
  R_RX_PL_WID = 0x60,
  R_RX_PAYLOAD = 0x61,
  W_TX_PAYLOAD = 0xa0,
  FLUSH_TX = 0xe1,
  FLUSH_RX = 0xe2,
  NOP = 0xff,
}

export enum Register {
  CONFIG = 0x00,
  EN_AA = 0x01,
  EN_RXADDR = 0x02,
  SETUP_AW = 0x03,
  SETUP_RETR = 0x04,
  RF_CH = 0x05,
  RF_SETUP = 0x06,
  STATUS = 0x07,
  OBSERVE_TX = 0x08,
  RPD = 0x09,
  RX_ADDR_P0 = 0x0a,
  RX_ADDR_P1 = 0x0b,
  RX_ADDR_P2 = 0x0c,
  TX_ADDR = 0x10,
  FIFO_STATUS = 0x17,
  DYNPD = 0x1c,
  FEATURE = 0x1d,
}

export enum Config {
  PRIM_RX = 0x01,
  PWR_UP = 0x02,
  /** EN_CRC and CRCO. */
  TWO_BYTE_CRC = 0x0c,
}

export enum Status {
  /** All ones when the receive FIFO is empty. */
  RX_P_NO = 0x0e,
  MAX_RT = 0x10,
  TX_DS = 0x20,
  RX_DR = 0x40,
}

export enum Fifo {
  RX_EMPTY = 0x01,
  TX_EMPTY = 0x10,
}

export enum Feature {
  EN_DPL = 0x04,
}

/** What the driver uses each pipe for, as a bit of EN_AA, EN_RXADDR and DYNPD. */
export enum Pipe {
  Acks = 0x01,
  Own = 0x02,
  Broadcast = 0x04,
}
