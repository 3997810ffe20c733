// The few controls that a performer needs, large enough for a phone on a stand; and the tuner.
import { choiceField } from "./controls.js";
import { byId, element, setText } from "./dom.js";

/** @typedef {{note: string, cents: number, target: string}} Tuner */

const STEPPERS = [["pitch.semitones", "Semitones"], ["pitch.steps", "Steps in key"]];

/**
 * @param {import("./controls.js").Control[]} controls
 * @param {() => import("./controls.js").Values} values
 * @param {import("./controls.js").Send} send
 */
export function buildStage(controls, values, send) {
  const find = (/** @type {string} */ key) => controls.filter((control) => control.key === key);
  const steppers = STEPPERS.flatMap(([key, name]) => find(key).map(() => {
    const button = (/** @type {number} */ step, /** @type {string} */ sign) => element("button", {
      type: "button", ariaLabel: `${name} ${step > 0 ? "up" : "down"}`, onclick: () => send(key, Math.round(Number(values()[key])) + step),
    }, sign);
    return element("div", { className: "stepper" }, element("h2", {}, name), button(-1, "−"), element("output", { name: key }), button(1, "+"));
  }));
  const choices = ["pitch.key", "pitch.scale"].flatMap(find).map((control) =>
    Object.assign(choiceField(control, `stage-${control.key}`, send), { ariaLabel: control.key }));
  byId("stage").replaceChildren(...steppers, ...(choices.length ? [element("div", { className: "keys" }, element("h2", {}, "Key"), ...choices)] : []));
}

/** @param {import("./controls.js").Values} values */
export function showStage(values) {
  for (const output of byId("stage").querySelectorAll("output")) {
    const value = Number(Number(values[output.name]).toFixed(2));
    setText(output, value > 0 ? `+${value}` : String(value).replace("-", "−"));
  }
}

/** @param {Tuner | null} tuner null while no voice is being tracked. */
export function showTuner(tuner) {
  byId("tuner").hidden = !tuner;
  const cents = Math.round(tuner?.cents ?? 0);
  setText(byId("sung"), tuner?.note || "–");
  setText(byId("cents"), tuner?.note ? `${cents < 0 ? "−" : "+"}${Math.abs(cents)} cents` : "");
  setText(byId("target"), tuner?.note ? `→ ${tuner.target}` : "");
  byId("tuner").style.setProperty("--needle", `${50 + cents}%`);
  byId("tuner").className = !tuner?.note ? "" : Math.abs(cents) <= 10 ? "sung true" : "sung";
}

/** The view is in the address, so that a phone can keep it as a bookmark. */
export function showView() {
  const onStage = location.hash === "#stage-view";
  document.body.classList.toggle("stage", onStage);
  setText(byId("view"), onStage ? "All controls" : "Stage view");
  byId("view").setAttribute("href", onStage ? "#" : "#stage-view");
}
