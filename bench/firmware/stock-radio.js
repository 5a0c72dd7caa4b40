// Espruino's stock NRF24L01P module, which the benchmark puts beside this file, set up like our driver.
SPI1.setup({ sck: D18, miso: D16, mosi: D19, baud: 4000000 });
const nrf = require("./NRF24L01P.js").connect(SPI1, D17, D20, 32);
const id = require("Storage").read("thrum.node").charCodeAt(1);
nrf.setDataRate(1000000);
nrf.init([id, 1, 2, 3, 4], [3 - id, 1, 2, 3, 4]);

const payload = new Array(32).fill(65);
const counts = { acknowledged: 0, received: 0 };
let isHeld = false;

function sendOne() {
  if (nrf.send(payload)) counts.acknowledged++;
}

function poll() {
  while (nrf.getDataPipe() !== undefined) {
    payload[0] = nrf.getData()[0];
    counts.received++;
  }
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
    const before = counts.received;
    poll();
    if (counts.received > before && isHeld !== (payload[0] === 1)) {
      isHeld = !isHeld;
      if (isHeld) analogWrite(D15, 0.4, { freq: 20000 });
      else digitalWrite(D15, 0);
    }
  }, 50);
}

Object.assign(global, { counts, sendOne, poll, sendForever, beHandset });
