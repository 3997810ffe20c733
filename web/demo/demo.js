import { byId } from "./dom.js";
import { createDenoiseNode, createPitchNode } from "./package/index.js";
import { parameters } from "./package/parameters.js";
import { drawColumns, setAxis } from "./spectrogram.js";

const ROWS = 160;
const TOP_HZ = 16000;
const COLUMN_MS = 20;

/** @param {number} hz */
const erbNumber = (hz) => 9.265 * Math.log(1 + hz / 228.8455);
/** @param {number} height From 0 to 1. */
const hzAt = (height) => 228.8455 * Math.expm1(height * erbNumber(TOP_HZ) / 9.265);

const context = new AudioContext({ latencyHint: "interactive" });
const [before, after] = ["before", "after"].map((id) => {
  const canvas = /** @type {HTMLCanvasElement} */ (document.getElementById(id));
  setAxis(canvas, { rows: ROWS, ticks: [100, 300, 1000, 3000, 10000].map((hz) => ({ hz, height: erbNumber(hz) / erbNumber(TOP_HZ) })) });
  return { canvas, analyser: new AnalyserNode(context, { fftSize: 2048, smoothingTimeConstant: 0, minDecibels: -110, maxDecibels: -25 }) };
});
after.analyser.connect(context.destination);

/** @type {import("./package/index.js").BasilarNode<object> | undefined} */
let effect;
let settingName = "";
/** @type {(() => void) | undefined} */
let stopSource;

function applyControls() {
  byId("value").value = byId("amount").value;
  effect?.set({ [settingName]: byId("amount").valueAsNumber, bypass: byId("bypass").ariaPressed === "true" });
}

async function chooseEffect() {
  const preset = byId("effect").value;
  const fresh = await (preset === "pitch" ? createPitchNode : createDenoiseNode)(context);
  before.analyser.disconnect();
  effect?.close();
  before.analyser.connect(effect = fresh).connect(after.analyser);
  const { name, minValue, maxValue, defaultValue } = parameters[preset][0];
  byId("setting").textContent = settingName = name;
  Object.assign(byId("amount"), { min: minValue, max: maxValue, value: defaultValue });
  byId("latency").textContent = `${(1000 * fresh.latencyFrames / context.sampleRate).toFixed(1)} ms late`;
  applyControls();
}

/**
 * @param {AudioNode} [source] None stops the sound.
 * @param {() => void} [end]
 */
async function play(source, end) {
  stopSource?.();
  stopSource = source && (() => { source.disconnect(); end?.(); });
  source?.connect(before.analyser);
  byId("stop").disabled = !source;
  await (source ? context.resume() : context.suspend());
}

async function playMicrophone() {
  const stream = await navigator.mediaDevices.getUserMedia({ audio: { noiseSuppression: false, autoGainControl: false, echoCancellation: false } });
  await play(context.createMediaStreamSource(stream), () => stream.getTracks().forEach((track) => track.stop()));
}

async function playFile() {
  const file = byId("file").files?.[0];
  if (!file) return;
  const source = new AudioBufferSourceNode(context, { buffer: await context.decodeAudioData(await file.arrayBuffer()), loop: true });
  source.start();
  await play(source, () => source.stop());
}

function draw() {
  if (!stopSource) return;
  for (const { canvas, analyser } of [before, after]) {
    const bins = new Uint8Array(analyser.frequencyBinCount);
    analyser.getByteFrequencyData(bins);
    /** @param {number} row */
    const bin = (row) => Math.round(hzAt(row / ROWS) * analyser.fftSize / context.sampleRate);
    drawColumns(canvas, [Uint8Array.from({ length: ROWS }, (_, row) => Math.max(0, ...bins.subarray(bin(row), bin(row + 1) + 1)))]);
  }
}

/** @param {() => Promise<void>} action */
const showingProblems = (action) => () => {
  byId("problem").textContent = "";
  action().catch((error) => { byId("problem").textContent = error.message; });
};

byId("microphone").onclick = showingProblems(playMicrophone);
byId("file").onchange = showingProblems(playFile);
byId("stop").onclick = showingProblems(() => play());
byId("effect").onchange = showingProblems(chooseEffect);
byId("amount").oninput = applyControls;
byId("bypass").onclick = () => {
  byId("bypass").ariaPressed = String(byId("bypass").ariaPressed !== "true");
  applyControls();
};
setInterval(draw, COLUMN_MS);
showingProblems(chooseEffect)();
