import { parameters } from "./parameters.js";

/** @typedef {import("./parameters.js").DenoiseSettings} DenoiseSettings */
/** @typedef {import("./parameters.js").PitchSettings} PitchSettings */
/**
 * @typedef {object} Options What cannot change once a node is made.
 * @property {number} [channels] 1 unless given. Other inputs are mixed to this number.
 * @property {number} [latencyMs] The delay. More sounds better.
 */

/** @type {Promise<WebAssembly.Module[]> | undefined} */
let compiled;
/** @type {WeakMap<BaseAudioContext, Promise<void>>} */
const registered = new WeakMap();

/** @param {URL} url */
async function compile(url) {
  const response = await fetch(url);
  if (!response.ok) throw new Error(`Basilar: ${response.url} gave status ${response.status}; serve it beside the package's scripts`);
  return WebAssembly.compile(await response.arrayBuffer()); // unlike streaming, this takes any content type
}

/** @param {BaseAudioContext} context */
async function load(context) {
  if (!context.audioWorklet) throw new Error("Basilar: this page has no AudioWorklet; serve it over HTTPS or from localhost");
  if (!registered.has(context)) registered.set(context, context.audioWorklet.addModule(new URL("./processor.js", import.meta.url)));
  try {
    compiled ??= Promise.all([new URL("./basilar.wasm", import.meta.url), new URL("./kernels.wasm", import.meta.url)].map(compile));
    return (await Promise.all([compiled, registered.get(context)]))[0];
  } catch (error) { // the next call tries again
    compiled = undefined;
    registered.delete(context);
    throw error;
  }
}

/**
 * Checks settings, and returns them as the values of AudioParams.
 * @param {string} preset
 * @param {object} settings
 * @returns {Record<string, number>}
 */
function numbers(preset, settings) {
  return Object.fromEntries(Object.entries(settings).filter(([, value]) => value !== undefined).map(([name, value]) => {
    if (name === "bypass") return [name, value ? 1 : 0];
    const parameter = parameters[preset].find((p) => p.name === name);
    if (!parameter) throw new RangeError(`Basilar: ${preset} has no setting ${name}; it has ${parameters[preset].map((p) => p.name).join(", ")} and bypass`);
    const { choices, minValue, maxValue } = parameter;
    const number = choices ? choices.indexOf(value) : value;
    if (typeof number === "number" && number >= minValue && number <= maxValue) return [name, number];
    throw new RangeError(`Basilar: ${name} cannot be ${value}; give ${choices ? `one of ${choices.join(", ")}` : `a number from ${minValue} to ${maxValue}`}`);
  }));
}

/**
 * An effect. Each setting is also an AudioParam among its `parameters`, where a choice is its index.
 * @template {object} Settings
 */
export class BasilarNode extends AudioWorkletNode {
  #preset;
  /** How many frames late the output is, bypassed or not. */
  latencyFrames = 0;

  /**
   * Use createDenoiseNode or createPitchNode.
   * @param {BaseAudioContext} context
   * @param {string} preset
   * @param {AudioWorkletNodeOptions} options
   */
  constructor(context, preset, options) {
    super(context, `basilar-${preset}`, options);
    this.#preset = preset;
  }

  /**
   * Changes settings without a click. If one is wrong it throws, and changes none.
   * @param {Settings} settings
   */
  set(settings) {
    for (const [name, value] of Object.entries(numbers(this.#preset, settings))) this.parameters.get(name)?.setValueAtTime(value, this.context.currentTime);
  }

  /** Ends the node. Until then it runs, even with nothing connected. */
  close() {
    this.disconnect();
    this.port.postMessage("close");
  }
}

/**
 * @param {BaseAudioContext} context
 * @param {string} preset
 * @param {Options} options
 */
async function create(context, preset, { channels = 1, latencyMs = NaN, ...settings }) {
  const parameterData = numbers(preset, settings);
  const node = new BasilarNode(context, preset, {
    processorOptions: { modules: await load(context), channels, latencyMs },
    parameterData, channelCount: channels, channelCountMode: "explicit", outputChannelCount: [channels],
  });
  node.latencyFrames = await new Promise((resolve, reject) => {
    node.onprocessorerror = () => reject(new Error("Basilar: the worklet could not start"));
    node.port.onmessage = ({ data }) => data.error ? reject(new RangeError(`Basilar: ${new TextDecoder().decode(data.error)}`)) : resolve(data.latencyFrames);
  });
  node.onprocessorerror = null;
  return node;
}

/**
 * Makes a node that takes the noise out of speech.
 * @param {BaseAudioContext} context
 * @param {Options & DenoiseSettings} [options]
 * @returns {Promise<BasilarNode<DenoiseSettings>>}
 */
export const createDenoiseNode = (context, options = {}) => create(context, "denoise", options);

/**
 * Makes a node that transposes, corrects or harmonises.
 * @param {BaseAudioContext} context
 * @param {Options & PitchSettings} [options]
 * @returns {Promise<BasilarNode<PitchSettings>>}
 */
export const createPitchNode = (context, options = {}) => create(context, "pitch", options);
