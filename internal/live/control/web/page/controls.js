// The inputs for the parameters, built from their declarations.
import { byId, element } from "./dom.js";

/**
 * @typedef {{key: string, kind: string, unit: string, help: string, live: boolean,
 *   min: number, max: number, step: number, default: number, choices: string[]}} Control
 * @typedef {Record<string, number | string>} Values
 * @typedef {(key: string, value: number | string | boolean) => void} Send
 */

const HOLD_MS = 300; // a control that was just moved is not pulled back by an older value
const OFF_DB = -60;

/** @type {{key: string, input: HTMLInputElement | HTMLSelectElement, heldUntil: number}[]} */
let fields = [];

/** @param {Values} values */
export function showValues(values) {
  for (const { key, input, heldUntil } of fields) {
    const value = values[key];
    const shown = String(typeof value === "number" ? Number(value.toPrecision(4)) : value);
    if (performance.now() >= heldUntil && input.value !== shown) input.value = shown;
  }
}

/**
 * Opens the fold of each voice that has begun to sound, and says which are off.
 * @param {Values} values
 */
export function showVoices(values) {
  for (const fold of byId("controls").querySelectorAll("details")) {
    const off = values[`${fold.dataset.prefix}level_db`] === OFF_DB;
    if (fold.classList.contains("off") !== off && !fold.contains(document.activeElement)) fold.open = !off;
    fold.classList.toggle("off", off);
  }
}

/**
 * @param {Control[]} controls
 * @param {Send} send
 */
export function buildControls(controls, send) {
  fields = [];
  /** @type {Map<string, HTMLElement>} */
  const sections = new Map();
  /** @type {Map<string, HTMLElement>} */
  const grids = new Map();
  for (const control of controls) {
    const [prefix, effect, voice] = control.key.match(/^(\w+)\.(?:voice(\d)_)?/) ?? [""];
    const section = sections.get(effect) ?? element("section", {}, element("h2", {}, effect));
    const grid = grids.get(prefix) ?? element("div", { className: "grid" });
    if (!grids.has(prefix)) {
      const fold = element("details", { open: true }, element("summary", {}, `Voice ${voice}`));
      fold.dataset.prefix = prefix;
      if (voice) fold.append(grid);
      section.append(voice ? fold : grid);
    }
    sections.set(effect, section);
    grids.set(prefix, grid);
    grid.append(element("div", { className: "control", title: `${control.key}: ${control.help}` },
      labelFor(control, control.key.slice(prefix.length)), ...inputsFor(control, send)));
  }
  byId("controls").replaceChildren(...sections.values());
}

/**
 * "level_db" reads as "level", followed by its unit.
 * @param {Control} control
 * @param {string} name
 */
function labelFor({ key, unit }, name) {
  const words = name.split("_");
  if (words.at(-1) === "semitones") unit = "";
  else if (words.length > 1 && words.at(-1) === unit.toLowerCase()) words.pop();
  return element("label", { htmlFor: key }, words.join(" "), " ", element("small", {}, unit));
}

/**
 * @param {Control} control
 * @param {Send} send
 */
function inputsFor(control, send) {
  const { key: id, min, max, step } = control;
  switch (control.kind) {
    case "choice":
      return [choiceField(control, id, send)];
    case "number":
      return [
        field(control, element("input", { id, type: "range", min, max, step, ondblclick: () => send(id, control.default) }), send),
        field(control, element("input", { type: "number", min, max, step: "any", ariaLabel: `${id}, exact value` }), send),
      ];
    default:
      return [field(control, element("input", {
        id, type: "text", spellcheck: false, readOnly: control.kind === "path", placeholder: "default",
      }), send)];
  }
}

/**
 * @param {Control} control
 * @param {string} id
 * @param {Send} send
 */
export function choiceField(control, id, send) {
  return field(control, element("select", { id }, ...control.choices.map((choice) => new Option(choice))), send);
}

/**
 * A slider acts as it moves, unless each step would take a new chain. The rest act once entered.
 * @param {Control} control
 * @param {HTMLInputElement | HTMLSelectElement} input
 * @param {Send} send
 */
function field({ key, kind, live }, input, send) {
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
