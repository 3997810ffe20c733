import { buildControls, showValues, showVoices } from "./controls.js";
import { byId, element, setText } from "./dom.js";
import { drawColumns, setAxis } from "./spectrogram.js";
import { buildStage, showStage, showTuner, showView } from "./stage.js";

/**
 * The messages are those of socket.go.
 * @typedef {{name: string, description: string}} Microphone
 * @typedef {{condition: string, problem: string, input: string, output: string, rate_hz: number, recording: boolean,
 *   playing: boolean, virtual_mic: boolean, listening: boolean, microphones: Microphone[] | null, input_db: number,
 *   output_db: number, engine_ms: number, device_ms: number, load_percent: number, dropouts: number,
 *   tuner: import("./stage.js").Tuner | null}} Reading
 * @typedef {{presets: string[], preset: string, edited: boolean, bypass: boolean, mute: boolean, input: string,
 *   controls: import("./controls.js").Control[], values: import("./controls.js").Values}} Settings
 * @typedef {{axis?: import("./spectrogram.js").Axis, refusal?: string, settings?: Settings, reading?: Reading}} Update
 */

const RETRY_MS = 1000;
const STALE_MS = 700; // with no message for this long, the page no longer claims to be live
const DEAD_MS = 3000; // and after this long it connects again
const REFUSAL_MS = 5000;
const METER_RANGE_DB = 60;
const FLOOR_DB = -100;

const canvases = [...document.querySelectorAll("canvas")];

// The connection.

/** @type {WebSocket} */
let socket;
/** @type {number[]} */
let timers = [];

function connect() {
  socket = new WebSocket(`ws://${location.host}/socket${location.search}`);
  socket.binaryType = "arraybuffer";
  socket.onclose = reconnect;
  socket.onmessage = ({ data }) => {
    expectMessage();
    if (typeof data === "string") show(JSON.parse(data));
    else showSpectra(new Uint8Array(data));
  };
  expectMessage();
}

function expectMessage() {
  timers.forEach(clearTimeout);
  timers = [window.setTimeout(showStale, STALE_MS), window.setTimeout(reconnect, DEAD_MS)];
}

function reconnect() {
  timers.forEach(clearTimeout);
  socket.onclose = socket.onmessage = null;
  socket.close();
  showStale();
  setTimeout(connect, RETRY_MS);
}

/** @type {import("./controls.js").Send} */
function send(key, value) {
  if (socket.readyState === WebSocket.OPEN) socket.send(JSON.stringify({ key, value }));
}

/** @param {Update} update */
function show({ axis, refusal: refused, settings: next, reading }) {
  if (axis) canvases.forEach((canvas) => setAxis(canvas, axis));
  if (refused) refusal = { text: refused, until: performance.now() + REFUSAL_MS };
  if (next) setSettings(next);
  if (reading) showReading(reading);
  showValues(settings.values);
}

// The readings.

let refusal = { text: "", until: 0 };

/** @param {string} condition */
function showCondition(condition, suffix = "") {
  setText(byId("badge"), condition + suffix);
  document.body.dataset.condition = condition;
  const title = `${condition} · Basilar`; // so that a tab in the background shows it too
  if (document.title !== title) document.title = title;
  byId("desk").disabled = condition === "Reconnecting";
}

function showStale() {
  showCondition("Reconnecting");
  setText(byId("problem"), "Basilar does not answer, so nothing here is up to date. The microphone may still be on.");
  for (const id of ["latency", "load", "dropouts", "listening"]) setText(byId(id), "–");
  for (const id of ["input", "output"]) showLevel(byId(id), FLOOR_DB, "–");
  showTuner(null);
}

/** @param {Reading} reading */
function showReading(reading) {
  showCondition(reading.condition, reading.recording ? ", recording" : "");
  setText(byId("route"), `${reading.input || "nothing"} → ${reading.output}, ${reading.rate_hz / 1000} kHz`);
  const total = (reading.engine_ms + reading.device_ms).toFixed(1);
  setText(byId("latency"), reading.device_ms > 0 || reading.virtual_mic ? `${total} ms` : `${total} ms + device`);
  byId("latency").title = `The engine's share is ${reading.engine_ms.toFixed(1)} ms`;
  setText(byId("load"), `${reading.load_percent.toFixed(0)} %`);
  setText(byId("dropouts"), String(reading.dropouts));
  setText(byId("problem"), performance.now() < refusal.until ? refusal.text : reading.problem);
  showLevel(byId("input"), reading.input_db);
  showLevel(byId("output"), reading.output_db);
  showTuner(reading.tuner);
  byId("call").hidden = !reading.virtual_mic;
  setText(byId("listening"), reading.listening ? "A program is listening." : "No program is listening. Choose “Basilar” in your call.");
  showMicrophones(reading.microphones ?? []);
}

let listedMicrophones = "";

/** @param {Microphone[]} present */
function showMicrophones(present) {
  const all = [{ name: "default", description: "System default" }, ...present];
  if (!all.some(({ name }) => name === settings.input)) all.push({ name: settings.input, description: `${settings.input} (not there)` });
  const listing = JSON.stringify([all, settings.input]);
  if (listing === listedMicrophones) return;
  listedMicrophones = listing;
  byId("microphone").replaceChildren(...all.map(({ name, description }) => new Option(description, name, false, name === settings.input)));
}

/**
 * @param {HTMLElement} figure
 * @param {number} levelDB
 */
function showLevel(figure, levelDB, wordForSilence = "silent") {
  const meter = /** @type {HTMLElement} */ (figure.querySelector(".meter"));
  meter.style.setProperty("--unlit", `${100 * Math.min(Math.max(-levelDB / METER_RANGE_DB, 0), 1)}%`);
  meter.ariaValueNow = String(Math.round(levelDB));
  setText(figure.querySelector(".level"), levelDB > FLOOR_DB ? `${Math.round(levelDB)} dB` : wordForSilence);
}

/** @param {Uint8Array} shades A column of the input and one of the output, in turn. */
function showSpectra(shades) {
  const rows = canvases[0].height;
  canvases.forEach((canvas, side) => drawColumns(canvas,
    Array.from({ length: shades.length / (2 * rows) }, (_, x) => shades.subarray((2 * x + side) * rows, (2 * x + side + 1) * rows))));
}

// The settings.

/** @type {Settings} */
let settings = { presets: [], preset: "", edited: false, bypass: false, mute: false, input: "default", controls: [], values: {} };

/** @param {Settings} next */
function setSettings(next) {
  if (JSON.stringify(next.presets) !== JSON.stringify(settings.presets)) {
    byId("presets").replaceChildren(...next.presets.map((name) => element("button", { type: "button", onclick: () => send("preset", name) }, name)));
  }
  if (JSON.stringify(next.controls) !== JSON.stringify(settings.controls)) {
    buildControls(next.controls, send);
    buildStage(next.controls, () => settings.values, send);
  }
  settings = next;
  for (const button of byId("presets").children) button.ariaPressed = String(button.textContent === next.preset);
  byId("presets").classList.toggle("edited", next.edited);
  byId("bypass").ariaPressed = String(next.bypass);
  byId("mute").ariaPressed = String(next.mute);
  setText(byId("mute"), next.mute ? "Muted" : "Mute");
  showVoices(next.values);
  showStage(next.values);
}

byId("save").setAttribute("href", `settings.toml${location.search}`);
byId("bypass").onclick = () => send("bypass", !settings.bypass);
byId("mute").onclick = () => send("mute", !settings.mute);
byId("reset").onclick = () => send("reset", true);
byId("microphone").onchange = () => {
  send("input", byId("microphone").value);
  listedMicrophones = ""; // it shows the answer, whatever that is
};
document.onkeydown = (event) => {
  const typing = event.target instanceof Element && event.target.matches("select, input:not([type=range])");
  if (typing || event.ctrlKey || event.metaKey || event.altKey || event.repeat) return;
  document.querySelector(`[aria-keyshortcuts="${CSS.escape(event.key.toLowerCase())}"]:enabled`)?.dispatchEvent(new Event("click"));
};
window.onhashchange = showView;
showView();
connect();
