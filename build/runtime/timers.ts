/** Espruino throws when asked to clear `undefined`. */
export function clearTimer(id?: number): void {
  if (id) clearTimeout(id);
}
