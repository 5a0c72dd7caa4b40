import type { MessagePort } from "node:worker_threads";

export interface WorkerSetUp {
  boards: number;
  channel: MessagePort;
}

export type FromSocket = { board: number } & (
  | { kind: "opened" }
  | { kind: "closed" }
  | { kind: "bytes"; bytes: string }
);

export interface ToSocket {
  board: number;
  bytes: string;
}
