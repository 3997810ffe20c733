"""The operations from which training sounds are made. Most work on a whole clip's spectrum."""

import functools
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from recordings import Recording, Recordings, Signal

T = TypeVar("T")
Spectrum = NDArray[np.complex64]
CURVE_HZ = np.geomspace(10, 48_000, 2048)  # where gain curves are drawn


@functools.lru_cache(maxsize=32)
def curve_index(samples: int, rate: int) -> NDArray[np.intp]:
    return np.searchsorted(CURVE_HZ, fft.rfftfreq(samples, 1 / rate))


def rms(x: Signal) -> float:
    return float(np.sqrt(np.dot(x, x) / len(x))) + 1e-12


@dataclass(frozen=True)
class Studio:
    """Makes clips of one length and rate from one stream of random numbers."""

    rng: np.random.Generator
    rate: int
    samples: int

    @property
    def seconds(self) -> float:
        return self.samples / self.rate

    def chance(self, p: float) -> bool:
        return bool(self.rng.random() < p)

    def between(self, low: float, high: float) -> float:
        """A number spread evenly on a log scale."""
        return float(low * (high / low) ** self.rng.random())

    def pick(self, shares: Mapping[T, float]) -> T:
        weights = np.array(list(shares.values()))
        return list(shares)[self.rng.choice(len(weights), p=weights / weights.sum())]

    def times(self) -> Signal:
        return np.arange(self.samples, dtype=np.float32) / np.float32(self.rate)

    def rise(self, at_seconds: float, over_seconds: float) -> Signal:
        """A gain that goes from 0 to 1."""
        return np.asarray(((self.times() - np.float32(at_seconds)) / np.float32(over_seconds)).clip(0, 1) ** 2, np.float32)

    def excerpt(self, x: Signal, length: int) -> Signal:
        """A stretch from anywhere in x, which loops if it is too short."""
        if len(x) <= length:
            return np.resize(np.roll(x, self.rng.integers(len(x))), length)
        start = self.rng.integers(len(x) - length)
        return x[start:start + length].copy()

    def source_length(self, rate: int, speed: float) -> int:
        """How many samples at another rate fill the clip when played at about that speed."""
        return int(fft.next_fast_len(int(self.seconds * rate * speed), real=True))

    def fit(self, x: Signal) -> Spectrum:
        """The spectrum of x, resampled to fill the clip."""
        spectrum = np.zeros(self.samples // 2 + 1, np.complex64)
        source = fft.rfft(x)[:len(spectrum)]
        spectrum[:len(source)] = source
        return spectrum

    def replay(self, recording: Recording, speed: float) -> Spectrum:
        """A stretch of a recording that fills the clip at about that speed."""
        return self.fit(self.excerpt(recording.samples, self.source_length(recording.rate, speed)))

    def play(self, spectrum: Spectrum) -> Signal:
        return fft.irfft(spectrum, self.samples)

    def white(self, length: int) -> Signal:
        return self.rng.standard_normal(length, np.float32)

    def shape(self, spectrum: Spectrum, gains: NDArray[np.floating]) -> Spectrum:
        """Apply gains that are given at CURVE_HZ."""
        return spectrum * gains.astype(np.float32)[curve_index(self.samples, self.rate)]

    def colour(self, ripple_db: float, tilt_db: float) -> NDArray[np.floating]:
        """Random gains at CURVE_HZ: ripples, and a tilt of tilt_db an octave."""
        octaves, points = np.log2(CURVE_HZ / 1000), self.rng.integers(5, 16)
        ripple = np.interp(octaves, np.linspace(-5, 4.5, points), self.rng.normal(0, ripple_db, points))
        return 10 ** ((ripple + tilt_db * np.maximum(octaves, -4.5)) / 20)

    def wander(self, changes_per_second: float, length: int) -> Signal:
        """A random line of unit spread that spans the clip in length samples."""
        points = self.white(int(self.seconds * changes_per_second) + 2)
        run = -(-length // (len(points) - 1))
        return (points[:-1, None] + np.diff(points)[:, None] * np.arange(run, dtype=np.float32) / run).ravel()[:length]

    def room(self, measured: Recordings) -> Spectrum:
        """The response of a measured room, or the direct sound and then a dull tail of up to a second."""
        if measured and self.chance(0.5):
            response = measured.draw(self.rng)
            padded = np.zeros(self.source_length(response.rate, self.between(0.8, 1.2)), np.float32)
            length = min(len(response.samples), len(padded))
            padded[:length] = response.samples[:length]
            return self.fit(padded)
        decay_seconds = self.between(0.15, 1.0)
        t = np.arange(int(decay_seconds * self.rate), dtype=np.float32) / self.rate
        tail = self.white(len(t)) * np.exp(-6.9 * t / decay_seconds) * (t > self.between(0.002, 0.02))
        tail *= self.between(0.15, 1.6) / np.linalg.norm(tail)
        return 1 + self.shape(fft.rfft(tail, self.samples), 1 / np.hypot(1, CURVE_HZ / self.between(3000, 16_000)))

    def buzz(self, hz: NDArray[np.floating], rate: int) -> Signal:
        """Equal harmonics of a moving fundamental, up to nearly the Nyquist frequency of rate."""
        half = (np.cumsum(hz, dtype=np.float64) / rate % 1 - 0.5).astype(np.float32) * np.pi + 1e-6
        terms = 2 * max(int(0.49 * rate / hz.max()), 1) + 1
        return (np.sin(terms * half) / np.sin(half) - 1) / np.float32(np.sqrt(terms))
