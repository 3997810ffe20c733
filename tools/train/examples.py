"""Training examples: random mixtures, analysed by the Go code that runs live."""

import struct
import subprocess
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import torch
from scipy import fft
from torch import Tensor

from noises import background
from recordings import Recordings, Signal
from studio import CURVE_HZ, Studio
from voices import active_rms, voice

STEPS = 900
LEVEL = 1e-3  # at which unit-level examples are analysed, well clear of an overload
# Rate, budget in ms, whether the chain also transposes, seconds per step, and share of the examples.
GEOMETRIES = (
    (48_000, 20, False, 1 / 150, 0.50),
    (48_000, 10, False, 1 / 150, 0.14),
    (48_000, 20, True, 1 / 200, 0.10),
    (48_000, 10, True, 1 / 150, 0.01),
    (44_100, 20, False, 1 / 150, 0.06),
    (32_000, 40, False, 1 / 150, 0.03),
    (16_000, 20, False, 1 / 150, 0.10),
    (16_000, 5, False, 1 / 150, 0.03),
    (8_000, 20, False, 1 / 150, 0.03),
)


class Analyser:
    """The `features` command, built and kept running."""

    def __init__(self, folder: Path) -> None:
        program = folder.resolve() / "features"
        subprocess.run(["go", "build", "-o", program, "./features"], cwd=Path(__file__).parent, check=True)
        self.process = subprocess.Popen([program], stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        self.bands, self.features = self.read(2).view(torch.int32).tolist()
        self.centres_hz = self.read(self.bands)

    def read(self, count: int) -> Tensor:
        assert self.process.stdout
        return torch.frombuffer(bytearray(self.process.stdout.read(4 * count)), dtype=torch.float32)

    def analyse(self, speech: Signal, noise: Signal, rate: int, budget_ms: int, with_pitch: bool) -> tuple[Tensor, Tensor]:
        """Return features[step, band and feature] and powers[step, mixture | speech | noise, band]."""
        assert self.process.stdin
        self.process.stdin.write(struct.pack("<5i", rate, budget_ms, with_pitch, STEPS, len(speech)))
        self.process.stdin.write((LEVEL * np.concatenate([speech, noise])).astype("<f4").data)
        self.process.stdin.flush()
        rows = self.read(STEPS * self.bands * (self.features + 3)).view(STEPS, -1)
        return rows[:, :-3 * self.bands], rows[:, -3 * self.bands:].unflatten(1, (3, self.bands)) / LEVEL**2


@dataclass(frozen=True)
class Example:
    features: Tensor
    powers: Tensor  # scaled so that the bands of active speech sum to about one
    noise_power: float  # on the same scale


def make_example(rng: np.random.Generator, talkers: Recordings, noises: Recordings, analyser: Analyser) -> Example:
    rate, budget_ms, with_pitch, step_seconds, _ = GEOMETRIES[rng.choice(len(GEOMETRIES), p=[g[-1] for g in GEOMETRIES])]
    studio = Studio(rng, rate, fft.next_fast_len(round(STEPS * step_seconds * rate), real=True))
    sung = studio.chance(0.09)
    speech = voice(studio, talkers, sung)
    speech /= np.float32(active_rms(speech, rate))
    noise, snr_db = np.zeros_like(speech), np.inf
    if studio.chance(0.92):
        snr_db = rng.uniform(5, 35) if sung or studio.chance(0.15) else rng.uniform(-4, 18)
        noise = background(studio, noises, talkers) * np.float32(10 ** (-snr_db / 20))
        speech *= studio.chance(0.96)
    if studio.chance(0.06):  # a narrow channel at a high rate
        gains = 1 / np.hypot(1, (CURVE_HZ / studio.between(3500, 16_000)) ** 20)
        speech, noise = (studio.play(studio.shape(studio.fit(x), gains)) for x in (speech, noise))
    features, powers = analyser.analyse(speech, noise, rate, budget_ms, with_pitch)
    # Analytic bands hold half of a real signal's power, and overlap by 9/8.
    return Example(features.half(), powers * (16 / 9), 10 ** (-snr_db / 10))
