import * as z from "zod/mini";
import { RADIO_NAMES, type Signal } from "../../boards/profile";
import { PROFILES } from "../../boards/profiles";
import type { Config } from "./types";

const between = (least: number, most: number): z.ZodMiniNumber => {
  const message = `must be a number from ${least} to ${most}`;
  return z.number(message).check(z.gte(least, message), z.lte(most, message));
};
const wholeBetween = (least: number, most: number): z.ZodMiniNumber =>
  between(least, most).check(z.refine(Number.isInteger, "must be a whole number"));
const oneOf = <const Value extends string | number>(values: readonly Value[]): z.ZodMiniLiteral<Value> =>
  z.literal(values, `must be one of ${values.map((value) => JSON.stringify(value)).join(", ")}`);
const section = <Shape extends z.core.$ZodShape>(shape: Shape) => z.partial(z.strictObject(shape, "must be an object"));

const text = z.string("must be text");
const flag = z.boolean("must be true or false");
const signals = Object.keys(PROFILES[0]?.wiring ?? {}) as Signal[];
const wiring = section(
  Object.fromEntries(signals.map((signal) => [signal, z.string('must be a pin name, such as "B3"')])),
);

export const configSchema = section({
  version: z.literal(1, "is not one that this thrum can read; it reads version 1"),
  app: text,
  board: oneOf(PROFILES.map((profile) => profile.name)),
  radio: oneOf(RADIO_NAMES),
  firmware: text.check(z.regex(/^\d+v\d+(\.\d+)?$/, 'must look like "2v29"')),
  network: text.check(z.minLength(1, "must not be empty")),
  nodes: z.record(
    z.string().check(z.regex(/^[a-z0-9][a-z0-9_-]{0,31}$/i)),
    z.strictObject({
      id: z.optional(wholeBetween(1, 253)),
      group: z.optional(text),
      role: z.optional(oneOf(["handset", "gateway"])),
    }),
    "must be named with up to 32 letters, digits, dashes and underscores",
  ),
  wiring: section(Object.fromEntries(PROFILES.map((profile) => [profile.name, wiring]))),
  ota: flag,
  nrf24: section({
    channel: wholeBetween(0, 125),
    bitRate: oneOf([250_000, 1_000_000, 2_000_000]),
    powerDbm: oneOf([-18, -12, -6, 0]),
    retries: wholeBetween(0, 15),
  }),
  motor: section({ strength: between(0.05, 1), ratedVolts: between(1, 24), supplyVolts: between(1, 24) }),
  handset: section({ emergencyButton: flag, battery: flag, debounceMs: between(1, 100) }),
}) satisfies z.ZodMiniType<{ [Key in keyof Config]?: unknown }>;
