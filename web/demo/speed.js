// Times each node on a sawtooth in noise, mono at 48 kHz. The best of a few runs leaves out the compiler's warming up.
import { byId } from "./dom.js";
import { createDenoiseNode, createPitchNode } from "./package/index.js";

const RATE_HZ = 48000;
const SECONDS = 5;
const RUNS = 3;

/** @param {(context: BaseAudioContext) => Promise<AudioNode>} create */
async function shareOfCore(create) {
  const context = new OfflineAudioContext(1, SECONDS * RATE_HZ, RATE_HZ);
  const buffer = context.createBuffer(1, context.length, RATE_HZ);
  buffer.copyToChannel(Float32Array.from({ length: context.length }, (_, i) => 0.2 * (i * 147 / RATE_HZ % 1 - 0.5) + 0.02 * (Math.random() - 0.5)), 0);
  const source = new AudioBufferSourceNode(context, { buffer });
  source.connect(await create(context)).connect(context.destination);
  source.start();
  const started = performance.now();
  await context.startRendering();
  return (performance.now() - started) / 1000 / SECONDS;
}

for (const [name, create] of Object.entries({ denoise: createDenoiseNode, pitch: createPitchNode })) {
  let best = Infinity;
  for (let run = 0; run < RUNS; run++) best = Math.min(best, await shareOfCore(create));
  byId("shares").append(`${name} ${(100 * best).toFixed(1)} %\n`);
}
