#!/usr/bin/python3
"""Score a pitch shifter on real recordings.

    pitch_real.py --corpus DIR [--json] -- COMMAND ... {in} {out} {semitones}

A recording played faster or slower has exactly the wanted pitch and the wrong
length. Each spectrum of the output is compared with the spectrum of that
resampled recording at the matching moment. The figure is in dB, higher is
better, after removing one delay (up to 200 ms) and one gain. The reference is
itself a little smeared in time, so compare shifters with each other, not with 60.
"""
import argparse
import json
import subprocess
import tempfile
from fractions import Fraction
from pathlib import Path

import numpy as np
import soundfile
from numpy.typing import NDArray
from scipy import fft, signal

Array = NDArray[np.float64]

RATE, SIZE, HOP, SECONDS = 48000, 4096, 1024, 6
SHIFTS = (-5, -2, 4)
MARGIN = RATE // 2


def spectra(x: Array, centres: NDArray[np.number]) -> Array:
    frames = np.lib.stride_tricks.sliding_window_view(np.pad(x, SIZE).astype(np.float32), SIZE)
    return np.abs(fft.rfft(frames[np.round(centres).astype(int) + SIZE // 2] * np.hanning(SIZE).astype(np.float32)))


def match(source: Array, out: Array, shift: int) -> float:
    ratio = Fraction(2 ** (shift / 12)).limit_denominator(400)
    centres = np.arange(MARGIN, len(source) - MARGIN, HOP, dtype=float)
    want = spectra(signal.resample_poly(source, ratio.denominator, ratio.numerator), centres / float(ratio))

    def score(lag: int) -> float:
        got = spectra(out, centres + lag)
        gain = np.sum(got * want) / (np.sum(got**2) + 1e-20)
        return float(10 * np.log10(np.sum(want**2) / np.sum((gain * got - want) ** 2)))

    rough = max(range(-960, RATE // 5, 960), key=score)
    return max(score(lag) for lag in range(rough - 480, rough + 481, 120))


def run(command: list[str], source: Array, shift: int) -> Array:
    with tempfile.TemporaryDirectory() as folder:
        src, dst = f"{folder}/in.wav", f"{folder}/out.wav"
        soundfile.write(src, source, RATE, "FLOAT")
        words = [w.replace("{in}", src).replace("{out}", dst).replace("{semitones}", str(shift)) for w in command]
        subprocess.run(words, check=True, stdout=subprocess.DEVNULL)
        out = soundfile.read(dst, always_2d=True)[0].mean(axis=1)
    return np.r_[out, np.zeros(len(source))][: len(source)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--corpus", type=Path, required=True, metavar="DIR", help="a folder of FLAC recordings")
    parser.add_argument("--json", action="store_true")
    parser.add_argument("command", nargs="+")
    args = parser.parse_args()
    scores = {}
    for path in sorted(args.corpus.glob("*.flac")):
        x, rate = soundfile.read(path, always_2d=True)
        x = signal.resample_poly(x.mean(axis=1)[: SECONDS * rate], RATE, rate)
        source = np.pad(0.5 * x / np.abs(x).max(), MARGIN)
        scores[path.stem] = float(np.mean([match(source, run(args.command, source, n), n) for n in SHIFTS]))
    scores["all"] = float(np.mean(list(scores.values())))
    print(json.dumps(scores) if args.json else "\n".join(f"{name:20}{score:6.1f}" for name, score in scores.items()))


if __name__ == "__main__":
    main()
