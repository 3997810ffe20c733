"use strict";

const RETRY_MS = 1000;
const SILENCE_MS = 3000; // with no message for this long, the connection is taken for dead
const HOLD_MS = 300; // a control that was just moved is not pulled back by an older value
const REFUSAL_MS = 5000;
const COLUMNS = 450;
const METER_RANGE_DB = 60;
const FLOOR_DB = -100;

const byId = (id) => document.getElementById(id);

// Names come from devices and files, so they only ever enter the page as text.
function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

function setText(node, text) {
  if (node.textContent !== text) node.textContent = text; // or a screen reader would say it again
}

// The connection.

let socket = null;
let silence = 0;

function connect() {
  socket = new WebSocket(`ws://${location.host}/socket${location.search}`);
  socket.binaryType = "arraybuffer";
  socket.onclose = reconnect;
  socket.onmessage = ({ data }) => {
    expectMessage();
    if (typeof data === "string") show(JSON.parse(data));
    else drawColumns(new Uint8Array(data));
  };
  expectMessage();
}

function expectMessage() {
  clearTimeout(silence);
  silence = setTimeout(reconnect, SILENCE_MS);
}

function reconnect() {
  clearTimeout(silence);
  socket.onclose = socket.onmessage = null;
  socket.close();
  byId("desk").disabled = true;
  showBadge("Reconnecting", "");
  setTimeout(connect, RETRY_MS);
}

function send(key, value) {
  if (socket.readyState === WebSocket.OPEN) socket.send(JSON.stringify({ key, value }));
}

function show(update) {
  if (update.axis) setAxis(update.axis);
  if (update.refusal) refusal = { text: update.refusal, until: performance.now() + REFUSAL_MS };
  if (update.settings) setSettings(update.settings);
  if (update.reading) showReading(update.reading);
  showValues();
}

// The readings.

let refusal = { text: "", until: 0 };

function showBadge(text, style) {
  setText(byId("badge"), text);
  byId("badge").className = style;
}

function showReading(reading) {
  const recording = reading.recording ? ", recording" : "";
  if (!reading.playing) showBadge("No sound", "");
  else if (settings.bypass) showBadge("Bypassed" + recording, "dry");
  else showBadge("Playing" + recording, "good");
  setText(byId("route"), `${reading.input} → ${reading.output}, ${reading.rate_hz / 1000} kHz`);
  const total = (reading.engine_ms + reading.device_ms).toFixed(1);
  setText(byId("latency"), reading.device_ms > 0 ? `${total} ms` : `${total} ms + device`);
  byId("latency").title = `The engine's share is ${reading.engine_ms.toFixed(1)} ms`;
  setText(byId("load"), `${reading.load_percent.toFixed(0)} %`);
  setText(byId("dropouts"), String(reading.dropouts));
  setText(byId("problem"), performance.now() < refusal.until ? refusal.text : reading.problem);
  showLevel(byId("input"), reading.input_db);
  showLevel(byId("output"), reading.output_db);
}

function showLevel(figure, levelDB) {
  const unlit = Math.min(Math.max(-levelDB / METER_RANGE_DB, 0), 1);
  figure.querySelector(".meter i").style.width = `${100 * unlit}%`;
  figure.querySelector(".meter").ariaValueNow = Math.round(levelDB);
  setText(figure.querySelector(".level"), levelDB > FLOOR_DB ? `${Math.round(levelDB)} dB` : "silent");
}

// The spectrograms.

const canvases = [...document.querySelectorAll("canvas")];

// From black through violet and orange to white, growing lighter all the way.
const STOPS = [[0, 0, 0], [14, 10, 44], [62, 22, 110], [146, 42, 118], [226, 86, 72], [255, 176, 72], [255, 240, 190], [255, 255, 255]];
const palette = Array.from({ length: 256 }, (_, shade) => {
  const place = (shade / 256) * (STOPS.length - 1);
  const below = Math.floor(place);
  return [...STOPS[below].map((low, c) => low + (place - below) * (STOPS[below + 1][c] - low)), 255];
});

function setAxis({ rows, ticks }) {
  for (const canvas of canvases) {
    Object.assign(canvas, { width: COLUMNS, height: rows });
    canvas.nextElementSibling.replaceChildren(...ticks.map(({ hz, height }) => {
      const label = element("span", {}, hz < 1000 ? `${hz} Hz` : `${hz / 1000} kHz`);
      label.style.bottom = `${100 * height}%`;
      return label;
    }));
  }
}

function drawColumns(shades) {
  const rows = canvases[0].height;
  const count = shades.length / (2 * rows);
  canvases.forEach((canvas, side) => {
    const fresh = new ImageData(count, rows);
    for (let x = 0; x < count; x++) {
      for (let row = 0; row < rows; row++) {
        fresh.data.set(palette[shades[(2 * x + side) * rows + row]], 4 * ((rows - 1 - row) * count + x));
      }
    }
    const context = canvas.getContext("2d");
    context.drawImage(canvas, -count, 0);
    context.putImageData(fresh, COLUMNS - count, 0);
  });
}

// The settings.

let settings = { values: {} };
let fields = []; // each is {key, input, heldUntil}

function setSettings(next) {
  const changed = (part) => JSON.stringify(next[part]) !== JSON.stringify(settings[part]);
  if (changed("presets")) {
    byId("presets").replaceChildren(...next.presets.map((name) =>
      element("button", { type: "button", onclick: () => send("preset", name) }, name)));
  }
  if (changed("controls")) buildControls(next.controls);
  settings = next;
  for (const button of byId("presets").children) button.ariaPressed = button.textContent === next.preset;
  byId("presets").classList.toggle("edited", next.edited);
  byId("bypass").ariaPressed = next.bypass;
  byId("desk").disabled = false;
}

function showValues() {
  for (const { key, input, heldUntil } of fields) {
    const value = settings.values[key];
    const shown = String(typeof value === "number" ? Number(value.toPrecision(4)) : value);
    if (performance.now() >= heldUntil && input.value !== shown) input.value = shown;
  }
}

function buildControls(controls) {
  fields = [];
  const groups = new Map();
  let lastNumber;
  for (const control of controls) {
    const effect = control.key.split(".")[0];
    if (!groups.has(effect)) groups.set(effect, element("div"));
    const row = element("div", { className: "control", title: `${control.key}: ${control.help}` },
      labelFor(control), ...inputsFor(control));
    const number = control.key.match(/\d+/)?.[0]; // each numbered voice starts a line
    row.classList.toggle("first", number !== lastNumber);
    lastNumber = number;
    groups.get(effect).append(row);
  }
  byId("controls").replaceChildren(...[...groups].map(([effect, group]) =>
    element("section", {}, element("h2", {}, effect), group)));
}

// "pitch.voice2_level_db" reads as "voice 2 level", followed by its unit.
function labelFor({ key, unit }) {
  const words = key.split(".")[1].replace(/(\D)(\d)/g, "$1_$2").split("_");
  if (words.at(-1) === "semitones") unit = "";
  else if (words.length > 1 && words.at(-1) === unit.toLowerCase()) words.pop();
  return element("label", { htmlFor: key }, words.join(" "), " ", element("small", {}, unit));
}

function inputsFor(control) {
  const { key: id, min, max, step } = control;
  switch (control.kind) {
    case "choice":
      return [field(control, element("select", { id }, ...control.choices.map((choice) => new Option(choice))))];
    case "number":
      return [
        field(control, element("input", { id, type: "range", min, max, step, ondblclick: () => send(id, control.default) })),
        field(control, element("input", { type: "number", min, max, step: "any", ariaLabel: `${id}, exact value` })),
      ];
    default:
      return [field(control, element("input", {
        id, type: "text", spellcheck: false, readOnly: control.kind === "path", placeholder: "default",
      }))];
  }
}

// A slider acts as it moves, unless each step would take a new chain. The rest act once entered.
function field({ key, kind, live }, input) {
  const state = { key, input, heldUntil: 0 };
  const release = () => { state.heldUntil = performance.now() + HOLD_MS; };
  const commit = () => {
    release();
    if (kind !== "number") send(key, input.value);
    else if (input.value !== "") send(key, Number(input.value));
  };
  if (input.type === "range" && live) {
    input.oninput = commit;
  } else {
    input.oninput = () => { state.heldUntil = Infinity; };
    input.onchange = commit;
    input.onblur = release;
  }
  fields.push(state);
  return input;
}

byId("save").href = `settings.toml${location.search}`;
byId("bypass").onclick = () => send("bypass", !settings.bypass);
document.onkeydown = (event) => {
  const typing = event.target.matches("select, input:not([type=range])");
  const plain = !(event.ctrlKey || event.metaKey || event.altKey || event.repeat);
  if (event.key.toLowerCase() === "b" && plain && !typing) byId("bypass").click();
};
connect();
