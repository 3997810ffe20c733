#!/usr/bin/python3
"""Score a pitch shifter on synthetic sounds whose ideal transposition is known.

    pitch.py [--seed N] [--json] -- COMMAND ... {in} {out} {semitones}
    pitch.py --self-test

COMMAND runs once per shift on a mono 48 kHz float WAV. Its output may be late
by up to 400 ms. The ideal is the same generator with every frequency scaled
(formants too); decay, vibrato rate and level stay. Other seeds give other sounds.

  wrong   percent of notes whose whole spectrum is more than 50 cents off (or whose fundamental is lost)
  cents   tuning error of the strongest partials, each on its own; a wrong note counts up to 100
  wobble  mean swing of those partials around that tuning, in cents; wrong notes left out
  purity  dB, energy within 5 Hz + 5 cents of ideal partials over all the rest; wrong note = -20
  match   dB, magnitude spectrograms at 3 resolutions against the ideal; one lag and gain per class
  level   dB, size of the energy error of each sound, so that errors cannot cancel
  attack  ms, extra time the onset takes from -30 to -6 dB: pre-echo or a soft start
  smear   ms, error in the time that holds 5% to 90% of a hit's energy: ringing, doubling
  delay   ms, how late the onset passes -6 dB (median)
  lag     ms, the delay that aligns the spectrograms best; a leaked dry attack cannot shorten it

Higher is better for purity and match (ceiling 60), lower for the rest. Read them
together: a low-pass filter buys purity but loses match. Spectrograms are not wholly
blind to phase, so a flawless shifter may stop near 27 on match, or 11 on hits.
"""
import argparse
import json
import resource
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import soundfile
from numpy.typing import NDArray
from scipy import fft, ndimage, optimize

Array = NDArray[np.float64]
Row = dict[str, float | str]

RATE = 48000
SHIFTS = (-12, -5, -1, 2, 7, 12)
METRICS = ("wrong", "cents", "wobble", "purity", "match", "level", "attack", "smear", "delay", "lag")
# The shortest spectrogram window of each class, long enough to separate its partials.
WINDOWS = {"tone": 1024, "bass": 4096, "guitar": 2048, "chord": 4096, "voice": 1024, "hit": 256}
CEILING, FLOOR = 60.0, -20.0
GAP, MARGIN, MAX_LAG = int(0.3 * RATE), int(0.6 * RATE), int(0.4 * RATE)
STEADY = np.arange(int(0.15 * RATE), int(0.8 * RATE))  # where pitch and purity are read
TAPER, LOBE_HZ, NFFT = np.kaiser(len(STEADY), 9), 5.0, 1 << 16
HZ = fft.rfftfreq(NFFT, 1 / RATE)


@dataclass(frozen=True)
class Sound:
    """A sum of decaying partials; `clock` bends all their frequencies together."""

    kind: str
    hz: Array
    gain: Array
    decay: Array  # nepers per second
    phase: Array
    seconds: float = 0.9
    rise: float = 0.002
    clock: Array | None = None

    def render(self, ratio: float) -> Array:
        t = np.arange(int(self.seconds * RATE)) / RATE
        weights = self.gain * np.exp(1j * self.phase)
        if self.clock is None:  # exp(a + b) = exp(a) exp(b) turns the sum into a matrix product
            poles = 2j * np.pi * ratio * self.hz - self.decay
            x = (np.exp(np.outer(t[::256], poles)) * weights) @ np.exp(np.outer(poles, t[:256]))
        else:  # exact harmonics: a polynomial in the fundamental
            x = np.polyval(np.r_[weights[::-1], 0], np.exp(2j * np.pi * ratio * self.hz[0] * self.clock))
        fade = np.minimum(t / self.rise, (self.seconds - t) / 0.03).clip(0, 1)
        x = x.real.ravel()[: len(t)] * np.sin(fade * np.pi / 2) ** 2
        return x * (0.005 if self.kind == "hit" else 0.025) / np.sqrt(np.sum(x**2) / RATE)


def compose(seed: int) -> Iterator[Sound]:
    """Draw the test sounds. No partial exceeds 10 kHz, so +12 does not alias."""
    rng = np.random.default_rng(seed)

    def spread(low: float, high: float, count: int) -> Array:
        return low * (high / low) ** ((np.arange(count) + rng.random(count)) / count)

    def sound(kind: str, hz: Array, gain: Array, decay: Array, **rest: Any) -> Sound:
        return Sound(kind, hz, gain, decay, rng.uniform(0, 2 * np.pi, len(hz)), **rest)

    def string(f0: float, stiffness: float, tilt: float) -> Array:
        k = np.arange(1, 41)
        hz = f0 * k * np.sqrt(1 + stiffness * k**2)
        gain = np.abs(np.sin(np.pi * k * rng.uniform(0.11, 0.23))) / k**tilt
        return np.array([hz, gain, rng.uniform(1, 2) + hz / 600])[:, hz < 10000]

    for f in spread(55, 4000, 7):
        yield sound("tone", np.array([f]), np.ones(1), np.zeros(1))
    for f in spread(41, 110, 4):
        yield sound("bass", *string(f, 5e-5, 1.6))
    for f in spread(82, 660, 4):
        yield sound("guitar", *string(f, 2e-5, 1.2))
    for low, steps, stiffness in (
        (82, (0, 7, 12), 2e-5),  # guitar: power chord, full barre chord
        (82, (0, 7, 12, 16, 19, 24), 2e-5),
        (131, (0, 3, 7, 10), 3e-4),  # piano: close minor and major sevenths
        (220, (0, 4, 7, 11), 4e-4),
    ):
        root = low * 2 ** rng.uniform(0, 0.6)
        hz, gain, decay = np.hstack([string(root * 2 ** (s / 12), stiffness, 1.4) for s in steps])
        # Partials that all but coincide sum according to their phases, so only the strongest stays.
        keep = ~((np.abs(hz - hz[:, None]) < 6) & (gain > gain[:, None])).any(axis=1)
        yield sound("chord", hz[keep], gain[keep], decay[keep])
    vowels = rng.permutation([(750, 1200, 2700), (320, 2200, 2900), (480, 850, 2600)])
    for f, formants in zip(spread(110, 520, 3), vowels):
        t = np.arange(int(0.9 * RATE)) / RATE
        vibrato = rng.uniform(0.3, 0.6) * np.sin(2 * np.pi * (rng.uniform(5, 6.5) * t + rng.random()))
        glide = rng.choice([-1, 1]) * rng.uniform(0.5, 2) * np.tanh((t - rng.uniform(0.35, 0.6)) / 0.08)
        hz = f * np.arange(1, 6000 // f + 1)
        gain = f / hz * np.prod([1 / np.abs(1 - (hz / c) ** 2 + 0.15j * hz / c) for c in formants], axis=0)
        yield sound("voice", hz, gain, 0 * hz, rise=0.02, clock=np.cumsum(2 ** ((vibrato + glide) / 12)) / RATE)
    # Click, kick, snare and wood block, twice each: lowest mode, highest mode, modes, decay.
    for low, high, count, decay in 2 * ((800, 9000, 40, 900), (55, 2500, 12, 45), (180, 8000, 80, 50), (700, 4000, 3, 120)):
        hz = spread(low, high, count)
        gain = (low / hz) ** (1.0 if low < 100 else 0.3)
        yield sound("hit", hz, gain, decay * (hz / low) ** 0.2, seconds=rng.uniform(0.2, 0.25), rise=0.0002)


def arrange(sounds: list[Sound], ratio: float) -> tuple[Array, list[int]]:
    """Put the sounds end to end with silence between; return the audio and the starts."""
    parts, starts = [], []
    for before, sound in zip([None, *sounds], sounds):
        stagger = int(sound.hz.sum() * 1000) % 997  # keeps onsets off any shifter's hop grid
        parts.append(np.zeros(stagger + (GAP if before and before.kind == sound.kind else MARGIN)))
        starts.append(sum(map(len, parts)))
        parts.append(sound.render(ratio))
    return np.concatenate([*parts, np.zeros(MARGIN + GAP)]), starts


def decibels(wanted: float, rest: float) -> float:
    return float(np.clip(10 * np.log10((wanted + 1e-30) / (rest + 1e-20)), FLOOR, CEILING))


def spectrogram(x: Array, size: int) -> Array:
    frames = np.lib.stride_tricks.sliding_window_view(x.astype(np.float32), size)[:: size // 4]
    return np.abs(fft.rfft(frames * np.hanning(size).astype(np.float32)))


def convergence(got: Array, want: Array) -> float:
    gain = np.sum(got * want) / (np.sum(got**2) + 1e-20)
    return decibels(np.sum(want**2), np.sum((gain * got - want) ** 2))


def align(out: Array, ideal: Array, start: int, end: int, size: int) -> tuple[int, float]:
    """Return the lag, in samples, and the match of one class of sounds."""
    want, hop = spectrogram(ideal[start:end], size), size // 4
    wide = spectrogram(out[start - 4096 : end + MAX_LAG], size)
    fits = [np.vdot(wide[i : i + len(want)], want) for i in range(len(wide) - len(want) + 1)]
    rough = int(np.argmax(fits)) * hop - 4096

    def misfit(lag: float) -> float:
        return 10 ** (-convergence(spectrogram(out[start + round(lag) : end + round(lag)], size), want) / 10)

    lag = round(optimize.fminbound(misfit, rough - hop, rough + hop, xtol=0.5))
    pair = out[start + lag : end + lag], ideal[start:end]
    return lag, float(np.mean([convergence(*(spectrogram(x, size * k) for x in pair)) for k in (1, 2, 4)]))


def steady_spectrum(x: Array, start: float, sound: Sound) -> NDArray[np.complex128]:
    """The spectrum of the held part, on a time axis that undoes vibrato and glide."""
    if sound.clock is None:
        return fft.rfft(x[int(start) + STEADY] * TAPER, NFFT)
    even = sound.clock[len(sound.clock) // 2] + (STEADY - STEADY.mean()) / RATE
    at = np.interp(even, sound.clock, np.arange(len(sound.clock))) + start % 1
    return fft.rfft(ndimage.map_coordinates(x[int(start) :][: len(sound.clock)], [at]) * TAPER, NFFT)


def pitch_scores(out: Array, ideal: Array, start: int, lag: int, sound: Sound, ratio: float) -> Row:
    hz = np.sort(sound.hz) * ratio
    near = np.zeros(len(HZ), bool)
    for low, high in np.searchsorted(HZ, np.c_[hz * 0.9971 - LOBE_HZ, hz * 1.0029 + LOBE_HZ]):
        near[low:high] = True

    def stray(at: float) -> float:
        return float(np.sum(np.abs(steady_spectrum(out, at, sound)[~near]) ** 2))

    at = start + lag
    if sound.clock is not None:  # a moving pitch needs its own exact lag
        at = optimize.fminbound(stray, at - 960, at + 960, xtol=0.5)
    got, want = steady_spectrum(out, at, sound), steady_spectrum(ideal, start, sound)
    power, ideal_power = np.abs(got) ** 2, np.abs(want) ** 2

    # Slide the spectra over each other in 10-cent steps: an octave error also lands on ideal partials.
    edges = 12 * 2 ** (np.arange(1300) / 120)
    a, b = (ndimage.gaussian_filter1d(np.diff(np.interp(edges, HZ, np.cumsum(p))), 2) ** 0.5 for p in (power, ideal_power))
    gross = 10.0 * abs(int(np.argmax(np.correlate(a, b, "full"))) - len(b) + 1)
    if gross > 50:
        return {"wrong": 100.0, "cents": min(gross, 100.0), "purity": FLOOR}

    # Follow the instantaneous frequency of the strongest partials that have no close neighbour.
    room = np.minimum(np.diff(hz, prepend=0), np.diff(hz, append=np.inf)) / 2
    weight = ideal_power[np.searchsorted(HZ, hz)] * (room > LOBE_HZ)
    strongest, errors = np.argsort(-weight)[:8], []
    for f, half in zip(hz[strongest], np.clip(room, LOBE_HZ, 15 + 0.06 * hz)[strongest]):
        band = slice(*np.searchsorted(HZ, [f - half, f + half]))
        z, ref = fft.ifft(got[band], 4096), fft.ifft(want[band], 4096)
        step, ref_step = z[1:] * z[:-1].conj(), ref[1:] * ref[:-1].conj()
        cents = np.angle(step * ref_step.conj()) * 4096 * HZ[1] / (2 * np.pi * f) * 1200 / np.log(2)
        offset = np.average(cents, weights=np.abs(step) + 1e-30)
        errors.append((abs(offset), np.average(np.abs(cents - offset), weights=np.abs(ref_step))))
    cents, wobble = np.average(errors, axis=0, weights=weight[strongest] + 1e-30)
    purity = decibels(power[near].sum(), power[~near].sum())
    return {"wrong": 0.0, "cents": cents, "wobble": wobble, "purity": purity}


def time_scores(out: Array, ideal: Array, start: int, lag: int, sound: Sound, ratio: float) -> Row:
    period = int(np.clip(RATE / (sound.hz.min() * ratio), 48, 960))

    def marks(x: Array, at: int) -> Array:
        energy = np.cumsum(x[at - GAP // 2 : at + int(sound.seconds * RATE) + GAP // 2] ** 2)
        peak = np.maximum.accumulate(energy[period:] - energy[:-period])[:GAP]
        onset = np.searchsorted(peak, peak[-1] * np.array([0.001, 0.25]))
        bulk = np.searchsorted(energy, energy[-1] * np.array([0.05, 0.9]))
        return np.r_[np.r_[np.diff(onset), onset[1] + at, np.diff(bulk)] * 1000 / RATE, 10 * np.log10(energy[-1] + 1e-6)]

    attack, delay, smear, level = marks(out, start + lag) - marks(ideal, start)
    if level < -40:  # silence has no onset to praise
        return {"level": -level}
    row: Row = {"level": abs(level), "attack": max(attack, 0.0), "delay": delay}
    return row | {"smear": abs(smear)} if sound.kind == "hit" else row


def measure(shifter: Callable[[Array, int], Array], sounds: list[Sound]) -> list[Row]:
    """One row for each sound at each shift."""
    source, starts = arrange(sounds, 1)
    rows = []
    for shift in SHIFTS:
        ratio = 2 ** (shift / 12)
        ideal = arrange(sounds, ratio)[0]
        out = np.r_[shifter(source, shift), np.zeros(len(source))][: len(source)]
        for kind, size in WINDOWS.items():
            group = [(s, at) for s, at in zip(sounds, starts) if s.kind == kind]
            end = group[-1][1] + int(group[-1][0].seconds * RATE)
            lag, match = align(out, ideal, group[0][1] - GAP, end + GAP, size)
            for sound, at in group:
                row = {"class": kind, "shift": shift, "hz": sound.hz.min(), "match": match, "lag": lag * 1000 / RATE}
                row |= time_scores(out, ideal, at, lag, sound, ratio)
                rows.append(row if kind == "hit" else row | pitch_scores(out, ideal, at, lag, sound, ratio))
    return rows


def summarise(rows: list[Row]) -> dict[str, dict[str, float]]:
    groups = {kind: [r for r in rows if r["class"] == kind] for kind in WINDOWS}
    groups |= {f"{shift:+d}": [r for r in rows if r["shift"] == shift] for shift in SHIFTS} | {"all": rows}
    return {
        name: {
            m: round(float(np.median(values) if m in ("delay", "lag") else np.mean(values)), 2)
            for m in METRICS
            if (values := [float(r[m]) for r in group if m in r])
        }
        for name, group in groups.items()
    }


def show(table: dict[str, dict[str, float]]) -> None:
    print(" " * 9 + "".join(f"{m:>8}" for m in METRICS))
    for name, scores in table.items():
        print(f"{name:9}" + "".join(f"{scores[m]:8.1f}" if m in scores else f"{'-':>8}" for m in METRICS))


def run(command: list[str], source: Array, shift: int) -> Array:
    with tempfile.TemporaryDirectory() as folder:
        src, dst = Path(folder, "in.wav"), Path(folder, "out.wav")
        soundfile.write(src, source, RATE, "FLOAT")
        words = [w.replace("{in}", str(src)).replace("{out}", str(dst)).replace("{semitones}", str(shift)) for w in command]
        try:
            subprocess.run(words, check=True, stdout=sys.stderr)
            out, rate = soundfile.read(dst, always_2d=True)
        except (OSError, RuntimeError, subprocess.CalledProcessError) as error:
            sys.exit(f"pitch.py: {error}")
    if rate != RATE or not np.isfinite(out).all():
        sys.exit(f"pitch.py: the output must be finite and at {RATE} Hz")
    return out.mean(axis=1)


def self_test(sounds: list[Sound]) -> None:
    """Score known answers. `rephased` is flawless but for its phases: the practical ceiling."""
    rng = np.random.default_rng(0)
    rephased = [replace(s, phase=s.phase + rng.uniform(0, 2 * np.pi, len(s.hz) if s.kind != "hit" else 1)) for s in sounds]
    cases: dict[str, Callable[[Array, int], Array]] = {
        "ideal": lambda x, n: arrange(sounds, 2 ** (n / 12))[0],
        "25ms-6dB": lambda x, n: np.r_[np.zeros(1200), arrange(sounds, 2 ** (n / 12))[0] / 2],
        "rephased": lambda x, n: arrange(rephased, 2 ** (n / 12))[0],
        "+10cents": lambda x, n: arrange(sounds, 2 ** ((n + 0.1) / 12))[0],
        "unshifted": lambda x, n: x,
        "silence": lambda x, n: 0 * x,
    }
    table = {name: summarise(measure(case, sounds))["all"] for name, case in cases.items()}
    show(table)
    assert min(table["ideal"]["purity"], table["ideal"]["match"]) > CEILING - 1
    assert table["25ms-6dB"]["delay"] == 25 and abs(table["+10cents"]["cents"] - 10) < 0.5
    assert table["unshifted"]["purity"] == table["silence"]["purity"] == FLOOR


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--json", action="store_true", help="print the summary and every sound's row as JSON")
    parser.add_argument("--self-test", action="store_true", help="score the ideal and some known faults")
    parser.add_argument("command", nargs="*")
    args = parser.parse_args()
    sounds = list(compose(args.seed))
    if args.self_test:
        return self_test(sounds)
    if not all(key in " ".join(args.command) for key in ("{in}", "{out}", "{semitones}")):
        parser.error("the command must contain {in}, {out} and {semitones}")
    rows = measure(lambda x, n: run(args.command, x, n), sounds)
    used = resource.getrusage(resource.RUSAGE_CHILDREN)
    cpu = (used.ru_utime + used.ru_stime) * RATE / (len(SHIFTS) * len(arrange(sounds, 1)[0]))
    if args.json:
        print(json.dumps({"seed": args.seed, "cpu": cpu, "summary": summarise(rows), "rows": rows}))
    else:
        show(summarise(rows))
        print(f"CPU seconds per audio second, start-up and file handling included: {cpu:.4f}")


if __name__ == "__main__":
    main()
