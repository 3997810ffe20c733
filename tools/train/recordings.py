"""Folders of audio, decoded once and split into a part to train on and a part held out."""

import zlib
from dataclasses import dataclass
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


class Recordings:
    def __init__(self, items: list[Recording]) -> None:
        self.items = items
        weights = np.sqrt([len(r.samples) / r.rate for r in items])  # long files must not drown out the rest
        self.chances = weights / weights.sum()

    def draw(self, rng: np.random.Generator) -> Recording:
        return self.items[rng.choice(len(self.items), p=self.chances)]


def decode(path: Path, cache: Path) -> Recording:
    stored = cache / f"{zlib.crc32(f'{path.resolve()} {path.stat().st_mtime_ns}'.encode()):08x}-{path.stem}.npy"
    if not stored.exists():
        samples = soundfile.read(path, dtype="float32", always_2d=True)[0].mean(axis=1)
        np.save(cache / "unfinished.npy", samples)
        (cache / "unfinished.npy").replace(stored)
    return Recording(np.asarray(np.load(stored, mmap_mode="r")), soundfile.info(path).samplerate)


def load(folder: Path, cache: Path) -> tuple[Recordings, Recordings]:
    """Return the files to train on and those held out. A file is never in both."""
    cache.mkdir(parents=True, exist_ok=True)
    suffixes = {".wav", ".flac", ".ogg", ".opus", ".mp3", ".aif", ".aiff"}
    paths = sorted((p for p in folder.rglob("*") if p.suffix.lower() in suffixes), key=lambda p: zlib.crc32(p.name.encode()))
    items = [r for r in (decode(path, cache) for path in paths) if len(r.samples) >= r.rate // 2]
    if len(items) < 2:
        raise ValueError(f"{folder} needs at least two audio files of half a second: one to train on, one to hold out")
    held = max(len(items) // HELD_OUT_ONE_IN, 1)
    return Recordings(items[held:]), Recordings(items[:held])
