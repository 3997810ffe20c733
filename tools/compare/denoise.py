#!/usr/bin/python3
"""Score a speech denoiser on deterministic mixtures of real speech and real noise.

    denoise.py --corpus DIR [--json] -- COMMAND ... {in} ... {out} ...

COMMAND runs once per mixture. It reads {in} (48 kHz mono float WAV) and writes {out}
(48 kHz mono, about as long). DIR holds speech/*.flac, noise/steady-*.flac and
noise/changing-*.flac. Every noise is mixed at 0, 5, 10 and 20 dB SNR, and every talker
is also sent clean. In half of the mixtures the speech starts at once.

Columns, each a mean over mixtures. One constant delay and one fixed phase response, found on the
clean talkers, are removed first: the phase shift of a peer's high-pass filter is no damage.
  SI-SDR   scale-invariant signal-to-distortion ratio, dB; on clean input, the damage
           (higher is better, 60 means untouched)
  gain     SI-SDR of the output minus SI-SDR of the input, dB
  STOI     intelligibility (Taal et al. 2011), input > output
  ESTOI    intelligibility in fluctuating noise (Jensen and Taal 2016), input > output
  pause    how much quieter the pauses became, dB
  level    the loudest speech against the clean original, dB: turning everything down
           raises `pause` and shows here
"""

import argparse
import json
import resource
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import soundfile
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
from scipy import fft, ndimage, optimize, signal

Signal = NDArray[np.float64]
Scores = dict[str, float]

RATE = 48_000
FRAME = RATE // 100
SNRS_DB = (0, 5, 10, 20)
SPEECH_LEVELS_DBFS = (-23, -29, -35)
LEAD_IN = RATE
TAIL = RATE
MAX_DELAY = RATE // 2
CEILING_DB = 60.0
TINY = 1e-20


@dataclass(frozen=True)
class Case:
    name: str
    kind: str  # "steady", "changing" or "clean"
    snr_db: int | None
    cold_start: bool  # speech from the first sample, no noise-only lead-in
    clean: Signal
    noisy: Signal


def load(path: Path) -> Signal:
    samples, rate = soundfile.read(path)
    if rate != RATE or samples.ndim != 1 or not np.isfinite(samples).all():
        raise ValueError(f"{path.name}: need finite mono audio at {RATE} Hz")
    return samples


def frame_power(x: Signal) -> Signal:
    return np.mean(x[: len(x) // FRAME * FRAME].reshape(-1, FRAME) ** 2, axis=1)


def is_speech(power: Signal) -> NDArray[np.bool_]:
    """Frames within 30 dB of the loud ones."""
    return power > np.percentile(power, 95) / 1000


def place(speech: Signal, level_dbfs: float, cold_start: bool) -> Signal:
    """Set the active speech level and add the silence around it."""
    power = frame_power(speech)
    gain = 10 ** (level_dbfs / 20) / np.sqrt(power[is_speech(power)].mean())
    return np.pad(gain * speech, (0 if cold_start else LEAD_IN, TAIL))


def make_cases(corpus: Path) -> list[Case]:
    talkers = [(path.stem, load(path)) for path in sorted(corpus.glob("speech/*.flac"))]
    noises = sorted([*corpus.glob("noise/steady-*.flac"), *corpus.glob("noise/changing-*.flac")])
    if not talkers or not noises:
        raise ValueError(f"{corpus}: need speech/*.flac and noise/(steady|changing)-*.flac")
    cases = []
    for n, path in enumerate(noises):
        recording = load(path)
        for s, snr in enumerate(SNRS_DB):
            talker, speech = talkers[(n + s * len(talkers) // len(SNRS_DB)) % len(talkers)]
            level = SPEECH_LEVELS_DBFS[(n + s) % len(SPEECH_LEVELS_DBFS)]
            cold_start = (n + s) % 2 == 0
            clean = place(speech, level, cold_start)
            start = s * max(len(recording) - len(clean), 0) // (len(SNRS_DB) - 1)
            noise = np.resize(recording[start:], len(clean))
            noisy = clean + noise * 10 ** ((level - snr) / 20) / np.sqrt(np.mean(noise**2))
            headroom = min(1.0, 0.9 / np.abs(noisy).max())
            name, kind = f"{talker}+{path.stem}@{snr}", path.stem.split("-")[0]
            cases.append(Case(name, kind, snr, cold_start, headroom * clean, headroom * noisy))
    for t, (talker, speech) in enumerate(talkers):
        clean = place(speech, SPEECH_LEVELS_DBFS[t % len(SPEECH_LEVELS_DBFS)], t % 2 == 0)
        clean *= min(1.0, 0.9 / np.abs(clean).max())
        cases.append(Case(talker, "clean", None, t % 2 == 0, clean, clean))
    return cases


def run(command: list[str], noisy: Signal) -> Signal:
    with tempfile.TemporaryDirectory() as folder:
        source, result = Path(folder, "in.wav"), Path(folder, "out.wav")
        soundfile.write(source, noisy, RATE, subtype="FLOAT")
        argv = [a.replace("{in}", str(source)).replace("{out}", str(result)) for a in command]
        subprocess.run(argv, check=True, stdin=subprocess.DEVNULL, stdout=sys.stderr)
        if not result.exists():
            raise ValueError("the command wrote no {out}")
        output = load(result)
    if len(output) < len(noisy) - MAX_DELAY:
        raise ValueError(f"{len(noisy)} samples went in, only {len(output)} came out")
    return np.pad(output, (0, max(len(noisy) - len(output), 0)))


def find_delay(pairs: list[tuple[Signal, Signal]]) -> float:
    """The lag, to 1/100 sample, at which the outputs best match their references."""
    size = fft.next_fast_len(max(len(output) for _, output in pairs) + MAX_DELAY, real=True)
    cross = sum(fft.rfft(y, size) * fft.rfft(x, size).conj() / np.dot(x, x) for x, y in pairs)
    if not np.any(cross):
        raise ValueError("the output is silent")
    match = np.roll(fft.irfft(cross, size), MAX_DELAY)[: 2 * MAX_DELAY + 1]
    peak = int(np.abs(match).argmax()) - MAX_DELAY
    turn = 2j * np.pi * fft.rfftfreq(size)
    best = optimize.minimize_scalar(
        lambda step: -abs(np.sum(cross * np.exp(turn * (peak + step))).real),
        bounds=(-1, 1),
        method="bounded",
    )
    return peak + round(float(best.x), 2)


def advance(x: Signal, delay: float) -> Signal:
    size = fft.next_fast_len(len(x) + MAX_DELAY, real=True)
    shift = np.exp(2j * np.pi * fft.rfftfreq(size) * delay)
    return fft.irfft(fft.rfft(x, size) * shift, size)[: len(x)]


def find_phase(pairs: list[tuple[Signal, Signal]]) -> Signal:
    """The phase, from 0 Hz to Nyquist, by which aligned outputs lead their references; 0 where there is no speech."""
    cross = sum(signal.csd(x, y[: len(x)], nperseg=8192, detrend=False)[1] / np.mean(x**2) for x, y in pairs)
    return np.unwrap(np.angle(cross + 1e-7 * np.abs(cross).max()))


def undo_phase(x: Signal, phase: Signal) -> Signal:
    size = fft.next_fast_len(len(x) + MAX_DELAY, real=True)
    turn = np.interp(fft.rfftfreq(size), np.linspace(0, 0.5, len(phase)), phase)
    return fft.irfft(fft.rfft(x, size) * np.exp(-1j * turn), size)[: len(x)]


def ratio_db(numerator: float, denominator: float) -> float:
    db = 10 * np.log10((numerator + TINY**2) / (denominator + TINY))
    return float(np.clip(db, -CEILING_DB, CEILING_DB))


def si_sdr(clean: Signal, output: Signal) -> float:
    target = clean * np.dot(output, clean) / np.dot(clean, clean)
    return ratio_db(np.sum(target**2), np.sum((output - target) ** 2))


def standardise(x: Signal, axis: int) -> Signal:
    x = x - x.mean(axis, keepdims=True)
    return x / (np.linalg.norm(x, axis=axis, keepdims=True) + TINY)


def intelligibility(clean: Signal, output: Signal) -> tuple[float, float]:
    """STOI and ESTOI, from third-octave envelopes in 384 ms stretches at 10 kHz."""
    window = np.hanning(258)[1:-1]
    low_pass = signal.firwin(1741, 1 / 24, window=("kaiser", 5.65))
    edges = np.rint(150 * 2 ** ((np.arange(16) - 0.5) / 3) * 512 / 10_000).astype(int)

    def frames(x: Signal) -> Signal:
        return sliding_window_view(x[:-1], 256)[::128] * window

    def stretches(kept: Signal) -> Signal:  # indexed by stretch, band, time
        joined = np.pad(kept[:, :128], ((0, 1), (0, 0))) + np.pad(kept[:, 128:], ((1, 0), (0, 0)))
        power = np.abs(fft.rfft(frames(joined.ravel().astype(float)), 512)) ** 2
        envelopes = np.sqrt(np.add.reduceat(power, edges, axis=1)[:, :-1])
        return sliding_window_view(envelopes, 30, axis=0)

    x, y = (frames(signal.resample_poly(s, 5, 24, window=low_pass)) for s in (clean, output))
    loudness = np.linalg.norm(x, axis=1)
    audible = loudness > loudness.max() / 100
    x, y = stretches(x[audible]), stretches(y[audible])

    x_norm, y_norm = (np.linalg.norm(s, axis=2, keepdims=True) for s in (x, y))
    clipped = np.minimum(y * x_norm / (y_norm + TINY), x * (1 + 10 ** (15 / 20)))
    stoi = np.sum(standardise(x, 2) * standardise(clipped, 2), axis=2).mean()
    x, y = (standardise(standardise(s, 2), 1) for s in (x, y))
    return float(stoi), float(np.sum(x * y, axis=1).mean())


def score(case: Case, output: Signal, delay: float, phase: Signal) -> Scores:
    length = len(case.clean) - max(int(np.ceil(delay)), 0)
    clean, noisy, output = case.clean[:length], case.noisy[:length], undo_phase(advance(output, delay), phase)[:length]
    scores = {"si_sdr": si_sdr(clean, output)}
    scores["stoi_in"], scores["estoi_in"] = intelligibility(clean, noisy)
    scores["stoi"], scores["estoi"] = intelligibility(clean, output)
    clean_power, noisy_power, output_power = map(frame_power, (clean, noisy, output))
    loudest = clean_power >= np.percentile(clean_power, 90)
    scores["level"] = ratio_db(output_power[loudest].sum(), clean_power[loudest].sum())
    if case.kind != "clean":
        scores["gain"] = scores["si_sdr"] - si_sdr(clean, noisy)
        pause = ~ndimage.binary_dilation(is_speech(clean_power), iterations=10)  # 100 ms margin
        scores["pause"] = ratio_db(noisy_power[pause].sum(), output_power[pause].sum())
    return scores


def summarise(scored: list[tuple[Case, Scores]]) -> dict[str, Scores]:
    noisy = [(c, s) for c, s in scored if c.kind != "clean"]
    groups = {
        **{kind: [s for c, s in noisy if c.kind == kind] for kind in ("steady", "changing")},
        **{f"{snr} dB": [s for c, s in noisy if c.snr_db == snr] for snr in SNRS_DB},
        "cold start": [s for c, s in noisy if c.cold_start],
        "all noisy": [s for _, s in noisy],
        "clean": [s for c, s in scored if c.kind == "clean"],
    }
    return {
        name: {"n": len(rows), **{key: float(np.mean([r[key] for r in rows])) for key in rows[0]}}
        for name, rows in groups.items()
        if rows
    }


def print_table(summary: dict[str, Scores]) -> None:
    print(f"{'':10}{'n':>4}{'SI-SDR':>8}{'gain':>8}{'STOI':>15}{'ESTOI':>15}{'pause':>7}{'level':>7}")
    for name, s in summary.items():
        gain, pause = (f"{s['gain']:+z.2f}", f"{s['pause']:z.1f}") if "gain" in s else ("-", "-")
        print(
            f"{name:10}{s['n']:4}{s['si_sdr']:8.2f}{gain:>8}  {s['stoi_in']:.3f} > {s['stoi']:.3f}"
            f"  {s['estoi_in']:.3f} > {s['estoi']:.3f}{pause:>7}{s['level']:+z7.1f}"
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--corpus", type=Path, required=True, metavar="DIR")
    parser.add_argument("--json", action="store_true", help="print JSON, with every mixture")
    parser.add_argument("command", nargs="+", metavar="COMMAND")
    args = parser.parse_args()
    if not all(any(mark in word for word in args.command) for mark in ("{in}", "{out}")):
        parser.error("COMMAND must contain {in} and {out}")
    try:
        cases = make_cases(args.corpus)
        results = [(case, run(args.command, case.noisy)) for case in cases]
        talkers = [(c.clean, output) for c, output in results if c.kind == "clean"]
        delay = find_delay(talkers)
        phase = find_phase([(clean, advance(output, delay)) for clean, output in talkers])
        scored = [(case, score(case, output, delay, phase)) for case, output in results]
    except (OSError, ValueError, RuntimeError, subprocess.CalledProcessError) as error:
        sys.exit(f"denoise.py: {error}")
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    cpu = (usage.ru_utime + usage.ru_stime) * RATE / sum(len(c.noisy) for c in cases)
    delay_ms, summary = 1000 * delay / RATE, summarise(scored)
    if args.json:
        report = {"delay_ms": delay_ms, "cpu_per_audio_second": cpu, "summary": summary}
        print(json.dumps({**report, "cases": {c.name: s for c, s in scored}}, indent=1))
    else:
        print_table(summary)
        print(f"delay removed: {delay_ms:.2f} ms (excludes block buffering and file look-ahead)")
        print(f"CPU: {cpu:.4f} s per second of audio (includes process start-up)")


if __name__ == "__main__":
    main()
