export { button, debounceMs, motorDuty, motorPin, openRadio } from "#settings";
