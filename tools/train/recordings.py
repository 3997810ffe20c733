"""Folders of audio, decoded once and split into a part to train on and a part held out."""

import zlib
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import soundfile
from numpy.typing import NDArray

Signal = NDArray[np.float32]
HELD_OUT_ONE_IN = 12


@dataclass(frozen=True)
class Recording:
    samples: Signal
    rate: int
    path: Path


class Recordings:
    def __init__(self, items: list[Recording]) -> None:
        self.items = items
        weights = np.sqrt([len(r.samples) / r.rate for r in items])  # long files must not drown out the rest
        self.chances = weights / weights.sum()

    def __len__(self) -> int:
        return len(self.items)

    def draw(self, rng: np.random.Generator) -> Recording:
        return self.items[rng.choice(len(self.items), p=self.chances)]


def decode(path: Path, cache: Path) -> Recording:
    stored = cache / f"{zlib.crc32(f'{path.resolve()} {path.stat().st_mtime_ns}'.encode()):08x}-{path.stem}.npy"
    if not stored.exists():
        samples = soundfile.read(path, dtype="float32", always_2d=True)[0].mean(axis=1)
        np.save(cache / "unfinished.npy", samples)
        (cache / "unfinished.npy").replace(stored)
    return Recording(np.asarray(np.load(stored, mmap_mode="r")), soundfile.info(path).samplerate, path.resolve())


def find(places: list[Path], cache: Path, least_seconds: float = 0.5) -> list[Recording]:
    """Decode files and the contents of folders, in an order that is fixed by their names alone."""
    cache.mkdir(parents=True, exist_ok=True)
    suffixes = {".wav", ".flac", ".ogg", ".opus", ".mp3", ".aif", ".aiff"}
    paths = [p for place in places for p in (place.rglob("*") if place.is_dir() else [place]) if p.suffix.lower() in suffixes]
    decoded = (decode(path, cache) for path in sorted(paths, key=lambda p: zlib.crc32(p.name.encode())))
    found = [r for r in decoded if len(r.samples) >= least_seconds * r.rate]
    if places and not found:
        raise ValueError(f"{places[0]} holds no audio file of {least_seconds} s or more")
    return found


def split_files(items: list[Recording], never_held: list[Recording]) -> tuple[Recordings, Recordings]:
    """Return the files to train on and those held out. A file is never in both."""
    if len(items) == 1:
        raise ValueError(f"{items[0].path.parent} needs at least two audio files: one to train on, one to hold out")
    held = [r.path for r in items if r.path not in {other.path for other in never_held}][:max(len(items) // HELD_OUT_ONE_IN, 1)]
    return Recordings([r for r in items if r.path not in held]), Recordings([r for r in items if r.path in held])


def split_ends(items: list[Recording]) -> tuple[Recordings, Recordings]:
    """Hold out the end of each file, where there are too few to spare a whole one."""
    cuts = [(r, len(r.samples) - len(r.samples) // HELD_OUT_ONE_IN) for r in items]
    return (Recordings([replace(r, samples=r.samples[:cut]) for r, cut in cuts]),
            Recordings([replace(r, samples=r.samples[cut:]) for r, cut in cuts]))


@dataclass(frozen=True)
class Library:
    """All that examples are made from. Where one of the last three is empty, synthetic sound stands in."""

    talkers: Recordings
    noises: Recordings
    singers: Recordings
    rooms: Recordings
    cries: Recordings


def load(speech: Path, noise: Path, singing: list[Path], rooms: list[Path], cries: list[Path], cache: Path) -> list[Library]:
    """Return the library to train on, and the one held out, which has no cries."""
    criers = find(cries, cache)
    return [Library(*part) for part in zip(
        split_files(find([speech], cache), criers), split_files(find([noise], cache), criers), split_ends(find(singing, cache)),
        split_files(find(rooms, cache, 0.05), []), (Recordings(criers), Recordings([])))]
