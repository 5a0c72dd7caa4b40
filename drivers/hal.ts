// All that code on the board knows of the board. The build puts one of boards/*/hal.ts behind it.
export * from "#platform";
