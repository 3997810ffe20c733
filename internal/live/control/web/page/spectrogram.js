// Draws a spectrogram that scrolls. The live page and the browser package's demonstration share it.

const COLUMNS = 450;

// From black through violet and orange to white, growing lighter all the way.
const STOPS = [[0, 0, 0], [14, 10, 44], [62, 22, 110], [146, 42, 118], [226, 86, 72], [255, 176, 72], [255, 240, 190], [255, 255, 255]];
const palette = Array.from({ length: 256 }, (_, shade) => {
  const place = (shade / 256) * (STOPS.length - 1);
  const below = Math.floor(place);
  return [...STOPS[below].map((low, c) => low + (place - below) * (STOPS[below + 1][c] - low)), 255];
});

/** @typedef {{rows: number, ticks: {hz: number, height: number}[]}} Axis Heights run from 0 to 1. */

/**
 * Sizes a canvas, and puts the labels of its frequencies into the element after it.
 * @param {HTMLCanvasElement} canvas
 * @param {Axis} axis
 */
export function setAxis(canvas, { rows, ticks }) {
  Object.assign(canvas, { width: COLUMNS, height: rows });
  canvas.nextElementSibling?.replaceChildren(...ticks.map(({ hz, height }) => {
    const label = document.createElement("span");
    label.textContent = hz < 1000 ? `${hz} Hz` : `${hz / 1000} kHz`;
    label.style.bottom = `${100 * height}%`;
    return label;
  }));
}

/**
 * Scrolls in new columns.
 * @param {HTMLCanvasElement} canvas
 * @param {Uint8Array[]} columns Each holds a shade for every row, from the bottom up.
 */
export function drawColumns(canvas, columns) {
  const fresh = new ImageData(columns.length, canvas.height);
  columns.forEach((shades, x) => shades.forEach((shade, row) => {
    fresh.data.set(palette[shade], 4 * ((canvas.height - 1 - row) * columns.length + x));
  }));
  const context = canvas.getContext("2d");
  context?.drawImage(canvas, -columns.length, 0);
  context?.putImageData(fresh, COLUMNS - columns.length, 0);
}
