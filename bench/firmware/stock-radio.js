// Espruino's stock NRF24L01P module, which the benchmark puts beside this file, set up like our driver.
SPI1.setup({ sck: D18, miso: D16, mosi: D19, baud: 4000000 });
const nrf = require("./NRF24L01P.js").connect(SPI1, D17, D20, 32);
const id = require("Storage").read("thrum.node").charCodeAt(1);
// The chip ignores SPI during its power-on reset.
setTimeout(() => {
  nrf.setDataRate(1000000);
  nrf.init([id, 1, 2, 3, 4], [3 - id, 1, 2, 3, 4]);
}, 150);

const payload = new Array(32).fill(65);
let isHeld = false;

function sendOne() {
  nrf.send(payload);
}

function poll() {
  let last;
  while (nrf.getDataPipe() !== undefined) last = nrf.getData();
  return last;
}

function sendForever() {
  setInterval(sendOne, 0);
}

/** The least that a handset could do with this module. */
function beHandset() {
  pinMode(D14, "input_pullup");
  setWatch(
    (event) => {
      payload[0] = event.state ? 0 : 1;
      sendOne();
    },
    D14,
    { repeat: true, edge: "both" },
  );
  setInterval(() => {
    const last = poll();
    if (last && isHeld !== (last[0] === 1)) {
      isHeld = !isHeld;
      if (isHeld) analogWrite(D12, 0.4, { freq: 20000 });
      else digitalWrite(D12, 0);
    }
  }, 50);
}

Object.assign(global, { sendOne, poll, sendForever, beHandset });
