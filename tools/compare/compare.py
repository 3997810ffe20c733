#!/usr/bin/python3
"""Print Basilar beside its peers, as Markdown tables.

    compare.py [--corpus DIR] [--render PROGRAM] [--rows PATTERN,...] [pitch] [tune] [denoise] [world] [public] [cpu]

With no table named, it prints all. --rows takes shell patterns: 'basilar*' is ours alone.
DIR holds music/*.flac, speech/*.flac, noise/steady-*.flac and noise/changing-*.flac; speech and
noise are mono at 48 kHz. DIR/world has more speech and noise, and DIR/dns is the corpus of
denoise_public.py. The scorers beside this file define the columns.
"""
import argparse
import json
import os
import resource
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fnmatch import fnmatch
from pathlib import Path
from statistics import fmean
from typing import Any

import numpy as np
import soundfile
from scipy import signal

import denoise

HERE = Path(__file__).resolve().parent
RATE = denoise.RATE
SEEDS = (1, 2, 3, 4)
TIMED_SECONDS, TIMED_RUNS, TIMED_SEMITONES = 60, 5, (7, -2)
SHIFTER_BASELINE, DENOISER_BASELINE = "rubberband-r3", "speexdsp"
THIRDS, REAL_VOICES = "basilar-thirds-20ms", ("voice-female", "voice-male", "separation-voice")
UNPROCESSED = {"unprocessed": ["cp", "{in}", "{out}"]}

Commands = dict[str, list[str]]  # by row; the words hold {in}, {out} and perhaps {semitones}


@dataclass(frozen=True)
class Comparison:
    corpus: Path
    render: Path
    patterns: list[str]

    def wanted(self, name: str) -> bool:
        return any(fnmatch(name, pattern) for pattern in self.patterns)

    def ours(self, preset: str, setting: str, latency: str, *more: str) -> list[str]:
        flags = ["--keep-delay", "--preset", preset, "--set", setting, "--latency", latency, *(f"--set={other}" for other in more)]
        return [str(self.render), *flags, "{in}", "{out}"]

    def shifters(self) -> Commands:
        rows = {f"basilar-pitch-{t}": self.ours("pitch", "pitch.semitones={semitones}", t) for t in ("20ms", "10ms")}
        names = ("rubberband-r3", "rubberband-r3-short", "rubberband-r2", "rubberband-r2-smooth", "rubberband-r2-short",
                 "soundtouch", "soundtouch-short")
        return rows | {name: [*peer(name), "{semitones}"] for name in names}

    def tuners(self) -> Commands:
        rows = {f"basilar-tune-{t}": self.ours("tune", "pitch.scale=major", t) for t in ("20ms", "10ms")}
        rows[THIRDS] = self.ours("tune", "pitch.scale=major", "20ms", "pitch.steps=2", "pitch.formant=keep")
        return rows | {"x42-autotune": peer("x42-autotune"), "x42-autotune-fast": ["env", "FAST=1", *peer("x42-autotune")]}

    def denoisers(self) -> Commands:
        rows = {
            f"basilar-{method}-{t}": self.ours("denoise", f"denoise.method={method}", t)
            for method in ("learned", "statistical")
            for t in ("40ms", "20ms", "10ms")
            if (method, t) != ("statistical", "40ms")
        }
        return rows | {name: peer(name) for name in ("rnnoise", "speexdsp", "webrtc", "afftdn")}


def peer(name: str) -> list[str]:
    return [str(HERE / "peers" / name), "{in}", "{out}"]


def score(scorer: str, command: list[str], *flags: object) -> Any:
    words = [sys.executable, str(HERE / scorer), "--json", *map(str, flags), "--", *command]
    return json.loads(subprocess.run(words, check=True, stdout=subprocess.PIPE).stdout)


def pitch_table(c: Comparison) -> Iterator[list[str]]:
    """Pitch: the mean of four seeds of pitch.py, and pitch_real.py on recordings."""
    columns = {  # the heading: the class of sound, the measure, and its decimals
        "delay ms": ("all", "delay", 1), "lag ms": ("all", "lag", 1), "wrong %": ("all", "wrong", 1),
        "cents": ("all", "cents", 2), "purity dB": ("all", "purity", 1), "match dB": ("all", "match", 1),
        "chord purity dB": ("chord", "purity", 1), "attack ms": ("all", "attack", 1),
    }
    yield ["", *columns, "real dB"]
    for name, command in c.shifters().items():
        if c.wanted(name):
            runs = [score("pitch.py", command, "--seed", seed)["summary"] for seed in SEEDS]
            means = [f"{fmean(run[kind][measure] for run in runs):.{places}f}" for kind, measure, places in columns.values()]
            real = score("pitch_real.py", command, "--corpus", c.corpus / "music")["all"]
            yield [name, *means, f"{real:.1f}"]


def tune_table(c: Comparison) -> Iterator[list[str]]:
    """Pitch correction, and a third up in key with formants kept: tune.py."""
    columns = {"delay ms": "delay", "wrong %": "wrong", "cents": "cents", "settle ms": "settle", "purity dB": "purity", "real %": "real"}
    yield ["", *columns]
    voices = [f"--real={c.corpus / 'music' / voice}.flac" for voice in REAL_VOICES]
    for name, command in c.tuners().items():
        if c.wanted(name):
            report = score("tune.py", command, "--steps", 2 * (name == THIRDS), *voices)
            yield [name, *(f"{report['all'][measure]:z.1f}" for measure in columns.values())]


def denoise_table(c: Comparison) -> Iterator[list[str]]:
    """Denoising: denoise.py. A peer's delay leaves out the frame that it must first collect when live."""
    return mixtures(c, c.corpus)


def world_table(c: Comparison) -> Iterator[list[str]]:
    """Denoising talkers of many languages and ages, recorded at home: denoise.py."""
    return mixtures(c, c.corpus / "world")


def public_table(c: Comparison) -> Iterator[list[str]]:
    """Denoising the DNS 2020 test set: denoise_public.py."""
    columns = {"SI-SDR dB": ("si_sdr", 2), "ESTOI": ("estoi", 3), "SIG": ("sig", 2), "BAK": ("bak", 2), "OVRL": ("ovrl", 2)}
    yield ["", *columns]
    for name, command in (UNPROCESSED | c.denoisers()).items():
        if c.wanted(name):
            scores = score("denoise_public.py", command, "--corpus", c.corpus / "dns")
            yield [name, *(f"{scores[measure]:.{places}f}" for measure, places in columns.values())]


def mixtures(c: Comparison, corpus: Path) -> Iterator[list[str]]:
    yield ["", "delay ms", "SI-SDR improvement dB", "steady", "changing", "ESTOI", "pause dB", "level dB", "clean dB"]
    for name, command in (UNPROCESSED | c.denoisers()).items():
        if c.wanted(name):
            report = score("denoise.py", command, "--corpus", corpus)
            groups, noisy = report["summary"], report["summary"]["all noisy"]
            gains = [f"{groups[kind]['gain']:+z.2f}" if kind in groups else "" for kind in ("all noisy", "steady", "changing")]
            yield [name, f"{report['delay_ms']:z.1f}", *gains, f"{noisy['estoi']:.3f}", f"{noisy['pause']:z.1f}",
                   f"{noisy['level']:+z.1f}", f"{groups['clean']['si_sdr']:.1f}"]


def cpu_table(c: Comparison) -> Iterator[list[str]]:
    """CPU: user and system time of the whole process on 60 s of mono 48 kHz, least of five runs."""
    yield ["", "CPU s", "% of a core", "ratio", "to"]
    shifts = [(c.shifters(), SHIFTER_BASELINE, music, semitones) for semitones in TIMED_SEMITONES]
    for rows, baseline, sounds, semitones in (*shifts, (c.denoisers(), DENOISER_BASELINE, noisy_speech, 0)):
        if any(map(c.wanted, rows)):
            commands = {name: command for name, command in rows.items() if c.wanted(name) or name == baseline}
            least = least_cpu_seconds(commands, np.resize(np.concatenate(sounds(c.corpus)), TIMED_SECONDS * RATE), semitones)
            for name, seconds in least.items():
                label = f"{name}, {semitones:+} semitones" if semitones else name
                yield [label, f"{seconds:.3f}", f"{100 * seconds / TIMED_SECONDS:.2f}", f"{seconds / least[baseline]:.2f}", baseline]


def music(corpus: Path) -> list[denoise.Signal]:
    recordings = [soundfile.read(path, always_2d=True) for path in sorted(corpus.glob("music/*.flac"))]
    return [signal.resample_poly(x.mean(axis=1)[: 6 * rate], RATE, rate) for x, rate in recordings]


def noisy_speech(corpus: Path) -> list[denoise.Signal]:
    return [case.noisy for case in denoise.make_cases(corpus)[::5]]


def least_cpu_seconds(commands: Commands, sound: denoise.Signal, semitones: int) -> dict[str, float]:
    """The commands take turns, so that a busy spell on the machine falls on all alike."""
    with tempfile.TemporaryDirectory() as folder:
        source, result = Path(folder, "in.wav"), Path(folder, "out.wav")
        soundfile.write(source, sound, RATE, "FLOAT")
        fields = {"in": source, "out": result, "semitones": semitones}
        least = dict.fromkeys(commands, float("inf"))
        for _ in range(TIMED_RUNS):
            for name, command in commands.items():
                before = children_cpu_seconds()
                subprocess.run([command[0], *(word.format_map(fields) for word in command[1:])], check=True, stdout=sys.stderr)
                least[name] = min(least[name], children_cpu_seconds() - before)
                result.unlink()
    return least


def children_cpu_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


TABLES: dict[str, Callable[[Comparison], Iterator[list[str]]]] = {
    "pitch": pitch_table, "tune": tune_table, "denoise": denoise_table, "world": world_table, "public": public_table, "cpu": cpu_table,
}


def print_table(caption: str | None, rows: Iterator[list[str]]) -> None:
    """Rows take a while, so each is printed as it comes."""
    headings = next(rows)
    for count, row in enumerate(rows):
        if count == 0:
            print(f"{caption}\n\n| {' | '.join(headings)} |\n| --- |{' ---: |' * (len(headings) - 1)}")
        print(f"| {' | '.join(row)} |", flush=True)
    print()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    data = os.environ.get("BASILAR_DATA")
    parser.add_argument("--corpus", type=Path, default=data and Path(data, "corpus"), metavar="DIR",
                        help="default: corpus in the folder that BASILAR_DATA names")
    parser.add_argument("--render", type=Path, default=HERE.parent.parent / "bin" / "render", metavar="PROGRAM")
    parser.add_argument("--rows", default="*", metavar="PATTERN,...")
    parser.add_argument("tables", nargs="*", metavar="TABLE")
    args = parser.parse_args()
    if not set(args.tables) <= set(TABLES):
        parser.error(f"the tables are {', '.join(TABLES)}")
    if not args.corpus or not all(any(args.corpus.glob(f"{part}/*.flac")) for part in ("music", "speech", "noise")):
        parser.error("name a corpus with FLAC files in music/, speech/ and noise/: use --corpus, or set BASILAR_DATA")
    comparison = Comparison(args.corpus, args.render.resolve(), args.rows.split(","))
    names = ["unprocessed", *comparison.shifters(), *comparison.tuners(), *comparison.denoisers()]
    for pattern in comparison.patterns:
        if not any(fnmatch(name, pattern) for name in names):
            parser.error(f"no row matches {pattern!r}; the rows are {', '.join(names)}")
    try:
        for table in args.tables or TABLES:
            print_table(TABLES[table].__doc__, TABLES[table](comparison))
    except (OSError, ValueError, subprocess.CalledProcessError) as error:
        sys.exit(f"compare.py: {error}")


if __name__ == "__main__":
    main()
