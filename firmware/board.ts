export * from "#settings";
