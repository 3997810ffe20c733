"""Speech close to the microphone stops more sharply than most of what people record at home.

A network that has heard only the latter expects a tail after each syllable, and fills it with noise.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
from scipy import fft, ndimage

from recordings import Recordings, Signal

FRAMES_PER_SECOND = 125  # a frame spans two hops, so its bins are 62.5 Hz apart


def window(hop: int) -> Signal:
    return np.sin(np.pi * (np.arange(2 * hop, dtype=np.float32) + 0.5) / (2 * hop))


def analyse(x: Signal, hop: int) -> tuple[NDArray[np.complex64], Signal]:
    """Return spectra[frame, bin], and their level in dB, smoothed over the harmonics and the pulses of a voice."""
    spectra = fft.rfft(sliding_window_view(np.pad(x, (hop, 2 * hop)), 2 * hop)[::hop] * window(hop))
    return spectra, 10 * np.log10(ndimage.convolve(np.square(np.abs(spectra)), np.ones((3, 7), np.float32)) + np.float32(1e-14))


def fall_db(x: Signal, rate: int) -> float:
    """How far loud sound from 300 Hz to 4 kHz falls in 64 ms, when it falls fast: about 20 in a bare room and 40 in a studio."""
    level_db = analyse(x, rate // FRAMES_PER_SECOND)[1][:, 5:64]
    loud = level_db[:-8] >= np.percentile(level_db[:-8], 95, axis=0) - 15
    return float(np.percentile((level_db[:-8] - level_db[8:])[loud], 95))


def favour_the_dry(talkers: Recordings) -> None:
    """Draw the few studio recordings more often."""
    talkers.chances *= np.clip([fall_db(r.samples[:10 * r.rate], r.rate) / 27 for r in talkers.items], 0.7, 1.8) ** 2
    talkers.chances /= talkers.chances.sum()


def dry(x: Signal, rate: int, threshold_db: float, decay_db_per_second: float) -> Signal:
    """Expand downwards whatever lies threshold_db below the decaying peak of its band."""
    hop = rate // FRAMES_PER_SECOND
    spectra, level_db = analyse(x, hop)
    decay_db = np.arange(len(spectra), dtype=np.float32)[:, None] * np.float32(decay_db_per_second / FRAMES_PER_SECOND)
    below_db = np.maximum.accumulate(level_db + decay_db) - decay_db - level_db
    gains = np.maximum(1 / (1 + 10 ** ((below_db - np.float32(threshold_db)) / 10)), np.float32(0.1))
    frames = fft.irfft(spectra * gains) * window(hop)
    return np.asarray((frames[1:, :hop] + frames[:-1, hop:]).ravel()[:len(x)], np.float32)
