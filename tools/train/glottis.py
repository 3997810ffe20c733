"""Synthetic voices, for what few recordings hold: high notes, screams and laughs."""

import numpy as np
from numpy.typing import NDArray

from recordings import Signal
from studio import CURVE_HZ, Spectrum, Studio

RATE = 24_000
VOWELS_HZ = ((750, 1200, 2700), (500, 1800, 2550), (310, 2200, 2950), (480, 850, 2600), (340, 750, 2400))
OPEN_VOWELS_HZ = ((750, 1200, 2700), (800, 1500, 2700), (620, 1750, 2600), (600, 1000, 2600))


def clock(studio: Studio) -> Signal:
    return np.arange(studio.source_length(RATE, 1), dtype=np.float32) / RATE


def singing(studio: Studio, middle_hz: float) -> Spectrum:
    """Held notes with vibrato, drift and breath. They are never quite steady, or hum would be a voice."""
    rng, t = studio.rng, clock(studio)
    ends = np.cumsum([studio.between(0.25, 6) for _ in range(30)])
    corners = np.c_[np.r_[0, ends[:-1]] + rng.uniform(0.03, 0.15), ends].ravel()
    semitones = np.interp(t, corners, np.repeat(rng.integers(-4, 5, len(ends)), 2))
    vibrato = np.sin(2 * np.pi * rng.uniform(4.5, 7) * t + rng.random() * studio.wander(2, len(t)))
    semitones += vibrato * studio.between(0.05, 1) * np.abs(0.8 + 0.4 * rng.random() * studio.wander(1, len(t)))
    semitones += studio.between(0.03, 0.15) * studio.wander(5, len(t)) + studio.between(0.003, 0.06) * studio.wander(60, len(t))
    source = studio.buzz(middle_hz * 2 ** (semitones / 12), RATE) + studio.between(0.003, 0.2) * studio.white(len(t))
    sounding = (rng.random(len(ends)) < 0.8) * rng.uniform(0.4, 1, len(ends))
    sounding[0] = 1
    source *= np.interp(t, corners, np.repeat(sounding, 2)).astype(np.float32)
    source *= np.exp(rng.uniform(0, 0.25) * studio.wander(2, len(t)) + rng.uniform(0, 0.15) * vibrato)
    source *= ((t - studio.chance(0.6) * rng.uniform(0, 1.5)) / studio.between(0.02, 0.2)).clip(0, 1)
    if studio.chance(0.5):  # with no formants to go by, only its unsteadiness tells it from a motor
        fall = np.hypot(1, CURVE_HZ / 200) ** -rng.uniform(0.5, 1.6)
        return studio.shape(studio.fit(source), fall / np.hypot(1, (CURVE_HZ / studio.between(3500, 14_000)) ** 12))
    return articulate(studio, source, VOWELS_HZ + OPEN_VOWELS_HZ * (middle_hz > 500), rng.uniform(0.7, 2.4))


def bouts(studio: Studio, t: Signal, shortest_seconds: float, longest_seconds: float) -> NDArray[np.float64]:
    """How far each moment lies through a bout of sound, from 0 to 1. Between bouts it rests at an end."""
    spans = [(studio.between(0.1, 0.8), studio.between(shortest_seconds, longest_seconds)) for _ in range(30)]
    progress = np.interp(t, np.cumsum(spans), np.repeat(np.arange(31), 2)[1:-1])
    return progress - np.floor(progress)


def scream(studio: Studio) -> Spectrum:
    """Arches of high pitch that turn rough: jitter, fast tremolo, subharmonics and breath."""
    rng, t = studio.rng, clock(studio)
    progress = bouts(studio, t, 0.3, 2.5)
    arch = np.sin(np.pi * progress) ** rng.uniform(0.15, 0.6)
    semitones = rng.uniform(2, 10) * (arch - 1) + rng.normal(-1, 2) * progress + studio.between(0.15, 1.5) * studio.wander(3, len(t))
    semitones += studio.between(0.03, 0.9) * studio.wander(studio.between(30, 300), len(t))
    hz = studio.between(280, 2000) * 2 ** (semitones / 12)
    rough = (rng.normal(0.3, 0.4) + 0.5 * studio.wander(2, len(t))).clip(0, 1)
    source = studio.buzz(hz, RATE) * np.exp(rough * rng.uniform(0, 0.8) * studio.wander(studio.between(60, 300), len(t)))
    source += rough * (studio.between(0.02, 0.5) * studio.buzz(hz / 2, RATE) + studio.between(0.05, 1) * studio.white(len(t)))
    source += studio.between(0.01, 0.2) * studio.white(len(t))
    return articulate(studio, (source * arch).astype(np.float32), OPEN_VOWELS_HZ, rng.uniform(0, 1.2))


def laugh(studio: Studio) -> Spectrum:
    """Bouts of breathy syllables, about five a second, that fall in pitch and strength."""
    rng, t = studio.rng, clock(studio)
    progress = bouts(studio, t, 0.7, 2.5)
    beat = np.sin(2 * np.pi * rng.uniform(3.8, 7) * t + studio.wander(2, len(t)))
    voiced = (beat + rng.uniform(-0.3, 0.6)).clip(0, 1)
    semitones = rng.uniform(0, 4) * beat - rng.uniform(0, 8) * progress + 1.5 * studio.wander(4, len(t))
    semitones += studio.between(0.05, 0.6) * studio.wander(100, len(t))
    source = studio.buzz(studio.between(170, 750) * 2 ** (semitones / 12), RATE) * voiced
    source += studio.between(0.08, 0.9) * (0.4 + voiced) * studio.white(len(t))
    source *= np.minimum(20 * progress, 1) * (1 - progress) ** 0.4 * np.exp(0.3 * studio.wander(4, len(t)))
    return articulate(studio, source.astype(np.float32), OPEN_VOWELS_HZ + VOWELS_HZ[1:3], rng.uniform(0.5, 2))


def articulate(studio: Studio, source: Signal, vowels_hz: tuple[tuple[int, int, int], ...], slope: float) -> Spectrum:
    """Send a source through two vowels that blend into each other. It falls by 6·slope dB an octave."""
    rng, length = studio.rng, len(source)
    blend = (0.5 + 0.6 * studio.wander(1, length)).clip(0, 1)
    size, fall = rng.uniform(0.9, 1.35), np.hypot(1, CURVE_HZ / 200) ** -slope
    spectrum = studio.fit(np.zeros(2, np.float32))
    for share in (blend, 1 - blend):
        formants = size * np.r_[vowels_hz[rng.integers(len(vowels_hz))], 3400, 4400] * rng.uniform(0.9, 1.1, 5)
        ratio = CURVE_HZ / formants[:, None]
        tract = 1 / np.abs(1 - ratio**2 + 1j * ratio * (rng.uniform(70, 160) / formants[:, None] + 0.03)).prod(axis=0)
        spectrum += studio.shape(studio.fit(source * share), fall * (tract + studio.between(0.001, 0.1)))
    return spectrum
