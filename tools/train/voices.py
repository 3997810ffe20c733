"""What the denoiser must keep: recorded speech, stretched speech and synthetic singing."""

import numpy as np

from recordings import Recordings, Signal
from studio import CURVE_HZ, Spectrum, Studio, rms

SINGING_RATE = 24_000
VOWELS_HZ = ((750, 1200, 2700), (500, 1800, 2550), (310, 2200, 2950), (480, 850, 2600), (340, 750, 2400))


def voice(studio: Studio, talkers: Recordings, sung: bool) -> Signal:
    if sung and studio.chance(0.6):
        spectrum = singing(studio)
    else:
        spectrum = speech(studio, talkers, stretched=sung)
    gains = studio.colour(studio.rng.uniform(0, 4.5), studio.rng.normal(0, 1.3))
    if studio.chance(0.3):  # a small microphone
        gains = gains / np.hypot(1, (studio.between(50, 300) / CURVE_HZ) ** 2)
    spectrum = studio.shape(spectrum, gains)
    return studio.play(spectrum * studio.room() if studio.chance(0.22) else spectrum)


def speech(studio: Studio, talkers: Recordings, stretched: bool) -> Spectrum:
    talker = talkers.draw(studio.rng)
    length = studio.source_length(talker.rate, studio.between(0.8, 1.7) if stretched else studio.between(0.82, 1.22))
    x = studio.excerpt(talker.samples, length)
    if stretched:
        x = stretch(x, talker.rate, studio.between(3, 14))
    add_pauses(studio, x, talker.rate)
    spectrum, edge = studio.fit(x), int(min(7400 / talker.rate, 0.47) * length)
    if talker.rate < 44_100 and edge < len(spectrum) and studio.chance(0.8):
        extend_upwards(studio, spectrum, edge)
    return spectrum


def add_pauses(studio: Studio, x: Signal, rate: int) -> None:
    """Silence the start of half the clips and a later part of most, cutting where it is quiet."""
    frame = rate // 50
    frames = x[:len(x) // frame * frame].reshape(-1, frame)
    energy, ramp = np.einsum("ij,ij->i", frames, frames), np.linspace(0, 1, frame, dtype=np.float32)

    def quiet_near(at: int) -> int:
        at = min(at, len(energy) - 1)
        return at + int(energy[at:at + 20].argmin())

    def silence(start: int, end: int) -> None:
        frames[start] *= ramp[::-1] * (start > 0)
        frames[start + 1:end] = 0
        frames[end] *= ramp

    if studio.chance(0.5):
        silence(0, quiet_near(studio.rng.integers(5, 80)))
    if studio.chance(0.6):
        start = quiet_near(studio.rng.integers(len(energy) // 3, len(energy)))
        silence(start, quiet_near(start + studio.rng.integers(10, 70)))


def extend_upwards(studio: Studio, spectrum: Spectrum, edge: int) -> None:
    """Fill the top of narrow-band speech with ever weaker copies of the octave below its edge."""
    octave, gain, decay = spectrum[edge // 2:edge].copy(), studio.between(0.25, 1.0), studio.between(0.25, 0.7)
    octave *= np.linspace(0.6, 1, len(octave), dtype=np.float32)
    for start in range(edge, len(spectrum), len(octave)):
        part = spectrum[start:start + len(octave)]
        part[:] = gain * octave[:len(part)]
        gain *= decay


def stretch(x: Signal, rate: int, factor: float) -> Signal:
    """Slow x down at the same pitch, by overlapping the grains that best continue each other."""
    hop = rate // 60
    window, out, last = np.hanning(2 * hop).astype(np.float32), np.zeros_like(x), 0
    for at in range(0, len(x) - 2 * hop, hop):
        near = int(at / factor)
        last = near + int(np.correlate(x[near:near + 2 * hop], x[last + hop:last + 2 * hop]).argmax())
        out[at:at + 2 * hop] += window * x[last:last + 2 * hop]
    return out


def singing(studio: Studio) -> Spectrum:
    """Held notes with vibrato, drift and breath, on vowels that blend into each other."""
    rng, length = studio.rng, studio.source_length(SINGING_RATE, 1)
    t = np.arange(length, dtype=np.float32) / SINGING_RATE
    ends = np.cumsum([studio.between(0.25, 6) for _ in range(30)])
    corners = np.c_[np.r_[0, ends[:-1]] + rng.uniform(0.03, 0.15), ends].ravel()
    semitones = np.interp(t, corners, np.repeat(rng.integers(-4, 5, len(ends)), 2))
    vibrato = np.sin(2 * np.pi * rng.uniform(4.5, 7) * t + studio.wander(2, length))
    semitones += vibrato * studio.between(0.02, 0.9) * np.abs(0.8 + 0.4 * studio.wander(1, length))
    semitones += studio.between(0.02, 0.15) * studio.wander(5, length) + 0.03 * studio.wander(60, length)
    source = studio.buzz(studio.between(95, 750) * 2 ** (semitones / 12), SINGING_RATE)
    source += studio.between(0.01, 0.2) * studio.white(length)
    sounding = (rng.random(len(ends)) < 0.85) * rng.uniform(0.4, 1, len(ends))
    source *= np.interp(t, corners, np.repeat(sounding, 2)).astype(np.float32)
    source *= np.exp(0.2 * studio.wander(2, length) + rng.uniform(0, 0.15) * vibrato)
    source *= ((t - studio.chance(0.6) * rng.uniform(0, 1.5)) / studio.between(0.02, 0.2)).clip(0, 1)

    blend = (0.5 + 0.6 * studio.wander(1, length)).clip(0, 1)
    size, glottis = rng.uniform(0.9, 1.25), np.hypot(1, CURVE_HZ / 200) ** -rng.uniform(0.7, 2.4)
    spectrum = studio.fit(np.zeros(2, np.float32))
    for share in (blend, 1 - blend):
        formants = size * np.r_[VOWELS_HZ[rng.integers(len(VOWELS_HZ))], 3400, 4400] * rng.uniform(0.9, 1.1, 5)
        ratio = CURVE_HZ / formants[:, None]
        tract = 1 / np.abs(1 - ratio**2 + 1j * ratio * (rng.uniform(70, 160) / formants[:, None] + 0.03)).prod(axis=0)
        spectrum += studio.shape(studio.fit(source * share), glottis * (tract + studio.between(0.005, 0.1)))
    return spectrum


def active_rms(x: Signal, rate: int) -> float:
    """The level of x while it sounds."""
    frames = x[:len(x) // (rate // 100) * (rate // 100)].reshape(-1, rate // 100)
    power = np.einsum("ij,ij->i", frames, frames) / frames.shape[1]
    return rms(np.sqrt(power[power >= np.percentile(power, 95) / 1000]))
