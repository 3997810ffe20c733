"""Training examples: random mixtures, analysed by the Go code that runs live."""

import struct
import subprocess
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import torch
from scipy import fft
from torch import Tensor
from torch.nn.functional import avg_pool1d, max_pool1d, pad

import situations
from recordings import Library, Signal
from studio import CURVE_HZ, Studio

STEPS = 1080
LEVEL = 1e-3  # at which unit-level examples are analysed, well clear of an overload
# The share of each rate, budget in ms, and whether the chain also transposes. 24 kHz stands in
# for 48: its blocks last as long, and cost half as much.
GEOMETRIES = {
    (48_000, 20, False): 28, (24_000, 20, False): 22, (44_100, 20, False): 4, (16_000, 20, False): 7, (8_000, 20, False): 2.5,
    (48_000, 10, False): 12, (24_000, 10, False): 14, (16_000, 5, False): 2, (24_000, 14, False): 1.5,
    (48_000, 40, False): 7, (24_000, 40, False): 8, (32_000, 40, False): 1, (24_000, 28, False): 2,
    (48_000, 20, True): 1.5, (24_000, 20, True): 4.5, (24_000, 10, True): 1,
}


def build_analyser(folder: Path) -> Path:
    program = folder.resolve() / "features"
    subprocess.run(["go", "build", "-o", program, "./features"], cwd=Path(__file__).parent, check=True)
    return program


class Analyser:
    """The `features` command, kept running."""

    def __init__(self, program: Path) -> None:
        self.process = subprocess.Popen([program], stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        self.bands, self.features = self.read(2).view(torch.int32).tolist()
        self.centres_hz = self.read(self.bands)
        self.seconds = 0.0  # of the processor, that the command has used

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
        self.seconds = float(self.read(1))
        return rows[:, :-3 * self.bands], rows[:, -3 * self.bands:].unflatten(1, (3, self.bands)) / LEVEL**2


@dataclass(frozen=True)
class Example:
    features: Tensor
    # [step, mixture | target | their cross term, band], scaled so that the bands of an active voice sum to about one.
    powers: Tensor
    pause: Tensor  # [step]: 1 where there is noise and no voice
    noise_power: float


def make_example(rng: np.random.Generator, library: Library, analyser: Analyser, situation: situations.Situation | None = None) -> Example:
    dice = Studio(rng, 0, 0)
    rate, budget_ms, with_pitch = dice.pick(GEOMETRIES)
    steps_per_second = 200 if with_pitch and budget_ms == 20 else 150
    studio = Studio(rng, rate, fft.next_fast_len(STEPS * rate // steps_per_second, real=True))
    voice, noise = through_channel(studio, *(situation or dice.pick(situations.SHARES))(studio, library))
    features, powers = analyser.analyse(voice, noise, rate, budget_ms, with_pitch)
    # Analytic bands hold half of a real signal's power, and overlap by 9/8.
    mixture, speech, rest = (powers * (16 / 9)).unbind(1)
    keep = voice_without_floor(speech)
    target, cross = keep.square() * speech, keep * (mixture + speech - rest) / 2
    nearby = around(target.sum(1), 13, 6)  # a word has about 80 ms to die away, and 40 to begin
    pause = (nearby < 1e-3) & (nearby < 0.1 * avg_pool1d(mixture.sum(1)[None], 5, 1, 2)[0])
    return Example(features.half(), torch.stack([mixture, target, cross], 1), pause.float(), float(rest.sum(1).mean()))


def through_channel(studio: Studio, voice: Signal, noise: Signal) -> situations.Scene:
    """Some streams are narrower than their rate allows, and some open with digital silence."""
    if studio.rate > 16_000 and studio.chance(0.3):
        edge_hz = studio.between(7000, 8000) if studio.chance(0.7) else studio.between(3400, 18_000)
        gains = 1 / np.hypot(1, np.minimum(CURVE_HZ / edge_hz, 4) ** studio.between(15, 300))
        voice, noise = (studio.play(studio.shape(studio.fit(x), gains)) for x in (voice, noise))
    if studio.chance(0.06):
        silent = int(studio.between(0.02, 0.8) * studio.rate)
        voice[:silent], noise[:silent] = 0, 0
    return voice, noise


def around(power: Tensor, steps_before: int, steps_after: int) -> Tensor:
    """The most that a power reaches near each step."""
    return max_pool1d(pad(power, (steps_before, steps_after))[None], steps_before + 1 + steps_after, 1)[0]


def voice_without_floor(speech: Tensor) -> Tensor:
    """Gains[step, band] that take a recording's own noise out of the target, or the network would learn to keep it."""
    total = speech.sum(1)
    recorded = torch.nonzero(total > 3e-7)[:, 0]
    if len(recorded) < 50:
        return torch.ones_like(speech)
    floor = speech[recorded[total[recorded].argsort()[:len(recorded) // 14]]].mean(0)
    floor *= (1.2e-4 / floor.sum()).clamp(max=1)  # anything within 39 dB of the voice may be the voice
    smooth = avg_pool1d(speech.T[None], 5, 1, 2)[0].T
    nearby = around(total, 13, 9)[:, None].square()
    return smooth / (smooth + 2.5 * floor + 1e-20) * nearby / (nearby + 5e-4**2)
