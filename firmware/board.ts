export { openRadio } from "#settings";
