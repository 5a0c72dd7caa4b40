// Fails the type check if the HAL lacks a function of the contract, or gives it another type.
import type * as Contract from "../../drivers/platform";
import type * as Hal from "./hal";

type Meets<Implementation extends typeof Contract> = Implementation;

export type CheckedHal = Meets<typeof Hal>;
