// The power fails at each flash operation of an update: before it, within it, and just after it.
import assert from "node:assert/strict";
import { test } from "node:test";
import { BOOT_MS, needsRp2040 } from "../support/bench-top";
import { fleet, handsetSource } from "../support/owner";

const TEARS = [() => 0, () => 1, (length) => length >> 1, (length) => length - 1, (length) => length];

/** Gives the edition that booted after the cut, or "uncut" if the update has no such operation. */
async function cutAt(top, snapshot, operation, tear) {
  const { simulation, a, radio, update, editionOn } = top;
  a.powerOff();
  a.flash.bytes.set(snapshot);
  a.powerOn();
  simulation.run(BOOT_MS);
  let count = 0;
  a.flash.cutPower = ({ length }) => (count++ === operation ? tear(length) : undefined);
  // The host gives up at once, rather than waiting for a node that has no power.
  const send = radio.send;
  radio.send = (...args) => (a.isPowered ? send.apply(radio, args) : Promise.reject(new Error("cut")));
  await update("a", handsetSource(2)).catch((error) => assert.equal(error.message, "cut"));
  radio.send = send;
  a.flash.cutPower = () => undefined;
  if (a.isPowered) return "uncut";
  a.powerOn();
  simulation.run(BOOT_MS);
  const booted = await editionOn(a);
  await update("a", handsetSource(2));
  assert.equal(await editionOn(a), 2);
  return booted;
}

/** Both slots are in use, so that the update has an old image to erase. */
async function afterOneUpdate(options) {
  const top = await fleet(options);
  await top.update("a", handsetSource(1));
  return [top, Uint8Array.from(top.a.flash.bytes)];
}

// mdbt42q has the flash of puck, and wifi refuses to be updated.
for (const board of ["puck", "pixl", "pico", "esp32", "rp2040"]) {
  test(`on ${board}, the old or the new image always boots, and can be updated again`, async () => {
    const [top, snapshot] = await afterOneUpdate({ board });
    const booted = new Set();
    let operation = 0;
    for (; !booted.delete("uncut"); operation++) {
      // One board takes every tear at every operation, and the others take turns through them.
      for (const tear of board === "puck" ? TEARS : [TEARS[operation % TEARS.length]])
        booted.add(await cutAt(top, snapshot, operation, tear));
    }
    assert.ok(operation > 12, `${operation} operations`);
    assert.ok([...booted].every((edition) => [1, 2].includes(edition)) && booted.has(1), String([...booted]));
  });
}

test("a sample of the same on real firmware", needsRp2040, async () => {
  const [, snapshot] = await afterOneUpdate({ board: "rp2040" });
  const top = await fleet({ engine: "rp2040", board: "rp2040" });
  for (const operation of [0, 12]) assert.equal(await cutAt(top, snapshot, operation, TEARS[2]), 1);
});
