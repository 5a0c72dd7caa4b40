import { after, cancel, now, type Timer } from "../../drivers/hal";
import { batteryMode } from "../board";
import type { Send } from "../link";
import { Message } from "../link/frame";

/** How often a held key says so again. The receiver's lease outlasts three that are lost. */
const REFRESH_MS = 100;
/** Less delay than this is taken for lost acknowledgements, not for a late start. */
const LATE_MS = batteryMode ? 12 : 40;
const MOST_LAG_MS = 300;
/** After this much silence, a lag is forgotten. */
const PAUSE_MS = 1000;
const MOST_EDGES_WAITING = 32;

/**
 * Gives the function that tells one peer of each press and release, which must come in turn. When a press gets
 * through late, the edges after it are held back by as much, so that the rhythm survives.
 */
export function createSender(send: Send, peer: number, onNotHeard: () => void): () => void {
  /** When each edge happened that has not been sent yet. */
  let edges: number[] = [];
  let isHeld = false;
  let isSending = false;
  let timer: Timer | undefined;
  let sentEdgeAt = 0;
  let lagMs = 0;
  /** Whether the peer has acknowledged this press, or the user has been told that it has not. */
  let isAnswered = false;

  function sendState(): void {
    send(peer, isHeld ? Message.Held : Message.Released, onSent);
  }

  function sendEdge(): void {
    isHeld = !isHeld;
    isAnswered = false;
    isSending = true;
    timer = undefined;
    sendState();
    sentEdgeAt = edges.shift() ?? now();
  }

  function refresh(): void {
    isSending = true;
    timer = undefined;
    sendState();
  }

  function onSent(acknowledged: boolean): void {
    if (isHeld && !isAnswered) {
      const lateMs = now() - sentEdgeAt;
      isAnswered = true;
      if (!acknowledged) onNotHeard();
      else if (lateMs > lagMs + LATE_MS) lagMs = Math.min(lateMs, MOST_LAG_MS);
    }
    // Presses that piled up behind a failure are stale. Only the state of the key now is worth sending.
    if (!acknowledged) edges = edges.length % 2 === 0 ? [] : [now()];
    isSending = false;
    scheduleNext();
  }

  function scheduleNext(): void {
    const edgeAt = edges[0];
    if (edgeAt !== undefined) {
      if (edgeAt > sentEdgeAt + PAUSE_MS && !isHeld) lagMs = 0;
      timer = after(sendEdge, edgeAt + lagMs - now());
    } else if (isHeld) timer = after(refresh, REFRESH_MS);
  }

  function queueEdge(): void {
    // When the queue is full, this edge cancels the last: a whole press or a whole gap is dropped.
    if (edges.length < MOST_EDGES_WAITING) edges.push(now());
    else edges.pop();
    if (!isSending && edges.length === 1) scheduleNext();
  }

  return () => {
    if (timer !== undefined && edges.length === 0) cancel(timer);
    if (isSending || lagMs > 0 || edges.length > 0) queueEdge();
    else sendEdge();
  };
}
