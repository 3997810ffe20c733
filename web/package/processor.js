// Runs in the AudioWorklet. `make web` puts the table in place of this import, as bundlers copy a worklet as one file.
import { parameters } from "./parameters.js";

const QUANTUM = 128; // as in web/core
const NOT_SUPPORTED = 52;
const BAD_FILE = 8;

/** @typedef {Record<string, (...numbers: number[]) => number> & {memory: WebAssembly.Memory}} Core */

/**
 * Starts Go, with as much of WASI as its runtime needs.
 * @param {WebAssembly.Module[]} modules
 */
function start([coreModule, kernelModule]) {
  const view = () => new DataView(core.memory.buffer);
  /** @type {(first: number, second: number) => number} */
  const twoZeros = (first, second) => {
    for (const at of [first, second]) view().setUint32(at, 0, true);
    return 0;
  };
  let nanoseconds = 1n;
  /** @type {Record<string, (...numbers: number[]) => number>} */
  const calls = {
    args_sizes_get: twoZeros,
    environ_sizes_get: twoZeros,
    args_get: () => 0,
    environ_get: () => 0,
    random_get: () => 0,
    sched_yield: () => 0,
    fd_prestat_get: () => BAD_FILE,
    // A worklet has no fine clock, and code that times itself needs one that moves.
    clock_time_get: (_clock, _precision, at) => {
      view().setBigUint64(at, nanoseconds += 100000n, true);
      return 0;
    },
    proc_exit: (status) => { throw new Error(`Basilar's core ended with status ${status}`); },
  };
  const wasi = new Proxy(calls, { get: (known, name) => known[String(name)] ?? (() => NOT_SUPPORTED) });
  /** @type {(name: string) => (...numbers: number[]) => number} */
  const forward = (name) => {
    /** @type {(...numbers: number[]) => number} */
    let kernel;
    return (a, b, c, d, e, f, g, h, i) => (kernel ??= linked[name])(a, b, c, d, e, f, g, h, i); // a rest parameter would allocate
  };
  // Each module needs the other, the kernels for its memory, so Go reaches them through these.
  const kernels = Object.fromEntries(WebAssembly.Module.exports(kernelModule).map(({ name }) => [name, forward(name)]));
  const core = /** @type {Core} */ (new WebAssembly.Instance(coreModule, { wasi_snapshot_preview1: wasi, kernels }).exports);
  const linked = /** @type {Core} */ (new WebAssembly.Instance(kernelModule, { env: { memory: core.memory } }).exports);
  core._initialize();
  return core;
}

/** @type {Core | undefined} One for all the nodes of a context. */
let sharedCore;

/**
 * A worklet has no TextEncoder, and keys are ASCII.
 * @param {Core} core
 * @param {string} text
 */
function send(core, text) {
  const at = core.text();
  new Uint8Array(core.memory.buffer).set(Array.from(text, (letter) => letter.charCodeAt(0)), at);
  return text.length;
}

for (const [preset, settings] of Object.entries(parameters)) {
  const descriptors = [...settings, { name: "bypass", defaultValue: 0, minValue: 0, maxValue: 1 }];

  registerProcessor(`basilar-${preset}`, class extends AudioWorkletProcessor {
    static get parameterDescriptors() { return descriptors.map((descriptor) => ({ ...descriptor, automationRate: "k-rate" })); }

    /** @param {AudioWorkletNodeOptions} options */
    constructor({ processorOptions: { modules, channels, latencyMs } }) {
      super();
      const core = this.core = sharedCore ??= start(modules);
      this.values = descriptors.map(() => NaN);
      this.channels = channels;
      this.handle = core.create(send(core, preset), sampleRate, channels, latencyMs);
      /** @type {Float32Array[]} */
      this.planes = [];
      if (this.handle <= 0) {
        const at = core.text();
        this.port.postMessage({ error: new Uint8Array(core.memory.buffer, at, -this.handle).slice() });
        return;
      }
      this.port.postMessage({ latencyFrames: core.latency(this.handle) });
      this.port.onmessage = () => {
        core.free(this.handle);
        this.handle = 0;
      };
    }

    /** @param {Record<string, Float32Array>} values */
    follow(values) {
      for (let i = 0; i < descriptors.length; i++) {
        const { name } = descriptors[i];
        const value = values[name][0];
        if (value === this.values[i]) continue;
        this.values[i] = value;
        if (name === "bypass") this.core.bypass(this.handle, Number(value >= 0.5));
        else this.core.set(this.handle, send(this.core, `${preset}.${name}`), Number(value.toPrecision(7))); // 0.1, not float32's nearest
      }
    }

    /** The views of the core's memory, which are void once it has grown. */
    currentPlanes() {
      if (!this.planes[0]?.length) {
        const at = this.core.samples(this.handle);
        this.planes = Array.from({ length: this.channels }, (_, c) => new Float32Array(this.core.memory.buffer, at + 4 * QUANTUM * c, QUANTUM));
      }
      return this.planes;
    }

    /**
     * @param {Float32Array[][]} inputs
     * @param {Float32Array[][]} outputs
     * @param {Record<string, Float32Array>} values
     */
    process([input], [output], values) {
      if (this.handle <= 0) return false;
      this.follow(values);
      for (let first = 0; first < output[0].length; first += QUANTUM) {
        const frames = Math.min(QUANTUM, output[0].length - first);
        let planes = this.currentPlanes();
        for (let c = 0; c < planes.length; c++) {
          for (let i = 0; i < frames; i++) planes[c][i] = input.length ? input[c][first + i] : 0; // none while nothing plays into it
        }
        this.core.process(this.handle, frames);
        planes = this.currentPlanes();
        for (let c = 0; c < planes.length; c++) {
          for (let i = 0; i < frames; i++) output[c][first + i] = planes[c][i];
        }
      }
      return true;
    }
  });
}
