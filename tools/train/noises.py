"""What the denoiser must remove: recorded noise, babble, hum, motors, wind, drops, knocks and hiss."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from recordings import Library, Recordings, Signal
from studio import CURVE_HZ, Spectrum, Studio, rms

MOTOR_RATE = 24_000

# The shares of the kinds of noise.
Kinds = Mapping[str, float]
ANY: Kinds = {"recorded": 64, "babble": 8, "mains": 2, "throb": 2, "motor": 5, "wind": 4, "drops": 4, "knocks": 4, "hiss": 7}
LASTING: Kinds = {"recorded": 45, "wind": 35, "hiss": 8, "motor": 6, "drops": 6}
HUM: Kinds = {"mains": 45, "throb": 37, "motor": 18}
ROOM_TONE: Kinds = {"hiss": 75, "recorded": 25}


def background(studio: Studio, library: Library, kinds: Kinds = ANY) -> Signal:
    """One to three noises at unit level, the first and loudest of the given kinds."""
    total = layer(studio, library, kinds)
    for _ in range(studio.pick({0: 55, 1: 33, 2: 12})):
        total += layer(studio, library, ANY) * np.float32(studio.between(0.1, 1))
    return total / np.float32(rms(total))


def layer(studio: Studio, library: Library, kinds: Kinds) -> Signal:
    x = modulate(studio, one_noise(studio, library, kinds))
    return x / np.float32(rms(x))


def one_noise(studio: Studio, library: Library, kinds: Kinds) -> Signal:
    """A noise of one of the kinds, through a random channel, at unit level."""
    kind, tilt_db = studio.pick(kinds), studio.rng.normal(-0.5, 2)
    if kind == "recorded":
        spectrum = studio.replay(library.noises.draw(studio.rng), studio.between(0.55, 1.7))
    elif kind == "babble":
        spectrum = babble(studio, library.talkers)
    elif kind == "wind":
        spectrum = wind(studio)
    else:
        tilt_db = studio.rng.uniform(-8, 1)
        make = {"mains": mains, "throb": throb, "motor": motor, "drops": drops, "knocks": knocks, "hiss": hiss}[kind]
        spectrum = studio.fit(make(studio))
    gains = studio.colour(studio.rng.uniform(0, 7), tilt_db)
    if studio.chance(0.5):  # rumble that no one hears would otherwise set the level
        gains = gains / np.hypot(1, (studio.between(30, 150) / CURVE_HZ) ** 2)
    if studio.chance(0.45 if kind in ("mains", "throb") else 0.1):  # through a wall, or with few harmonics
        gains = gains / np.hypot(1, (CURVE_HZ / studio.between(300, 4000)) ** studio.between(1.5, 30))
    spectrum = studio.shape(spectrum, gains)
    x = studio.play(spectrum * studio.room(library.rooms) if studio.chance(0.7 if kind == "babble" else 0.12) else spectrum)
    return x / np.float32(rms(x))


def babble(studio: Studio, talkers: Recordings) -> Spectrum:
    rate = talkers.draw(studio.rng).rate
    length = studio.source_length(rate, studio.between(0.85, 1.2))
    drawn = (talkers.draw(studio.rng) for _ in range(1000))
    crowd = np.zeros(length, np.float32)
    for _, talker in zip(range(studio.rng.integers(5, 16)), (t for t in drawn if t.rate == rate)):
        x = studio.excerpt(talker.samples, length)
        crowd += x * np.float32(studio.between(0.5, 1) / rms(x))
    return studio.fit(crowd)


def wind(studio: Studio) -> Spectrum:
    """A band of low noise, steady or in gusts."""
    x = studio.white(studio.source_length(MOTOR_RATE, 1))
    if studio.chance(0.5):
        x *= np.exp(studio.rng.uniform(0.2, 1) * studio.wander(studio.between(0.5, 12), len(x)))
    low_hz, order = studio.between(20, 500), studio.rng.uniform(1, 5)
    high_hz = low_hz * studio.between(1.5, 10)
    return studio.shape(studio.fit(x), 1 / np.hypot(1, (low_hz / CURVE_HZ) ** order) / np.hypot(1, (CURVE_HZ / high_hz) ** order))


def drops(studio: Studio) -> Signal:
    """Rain and bubbles: short rising chirps of very uneven strength, over a wash."""
    x, t = studio.white(studio.samples) * np.float32(studio.between(0.003, 0.2)), studio.times()[:studio.rate // 25]
    for at in studio.rng.integers(len(x) - len(t), size=int(studio.seconds * studio.between(3, 60))):
        hz, decay_seconds = studio.between(300, 0.3 * studio.rate), studio.between(0.001, 0.012)
        phase = 2 * np.pi * hz * t * (1 + studio.rng.uniform(0, 6) * t)
        x[at:at + len(t)] += np.sin(phase) * np.exp(studio.rng.normal(-1, 0.8) - t / decay_seconds)
    return x


def mains(studio: Studio) -> Signal:
    hz = studio.rng.choice([50.0, 60, 100, 120]) if studio.chance(0.55) else studio.between(50, 450)
    return drone(studio, hz * (1 + studio.between(1e-6, 1e-3) * studio.wander(0.7, studio.source_length(MOTOR_RATE, 1)).astype(float)))


def throb(studio: Studio) -> Signal:
    """Machines near one speed, over a rough one. They beat, which is easily taken for a singer's vibrato."""
    length = studio.source_length(MOTOR_RATE, 1)
    x = drone(studio, studio.between(30, 150) * (1 + studio.between(1e-3, 0.05) * studio.wander(studio.between(5, 80), length)))
    x *= np.float32(studio.between(0.03, 1) / rms(x))
    angle, hz = np.arange(length, dtype=np.float32) * np.float32(2 * np.pi / MOTOR_RATE), studio.between(45, 260)
    for _ in range(studio.rng.integers(2, 4)):
        own_hz, level, slope = hz + studio.rng.uniform(-5, 5), studio.between(0.35, 1), studio.rng.uniform(0.5, 4)
        for k in range(1, 1 + studio.pick({1: 4, 3: 3, 8: 3})):
            x += level * studio.between(0.5, 2) / k**slope * np.sin(k * own_hz * angle + 7 * studio.rng.random())
    return x


def motor(studio: Studio) -> Signal:
    """A machine that holds its speed or jumps between speeds."""
    length = studio.source_length(MOTOR_RATE, 1)
    speeds = np.exp(studio.rng.normal(0, studio.between(0.1, 0.7), studio.rng.choice([1, 1, 1, 4, 12, 40])))
    hz = studio.between(20, 900) * np.repeat(speeds, length // len(speeds) + 1)[:length]
    return drone(studio, np.minimum(hz * (1 + studio.between(1e-4, 6e-3) * studio.wander(0.7, length)), 5000))


def drone(studio: Studio, hz: NDArray[np.floating]) -> Signal:
    """Harmonics with an uneven timbre, over some hiss."""
    x = studio.buzz(hz, MOTOR_RATE) + np.float32(studio.between(0.001, 0.5)) * studio.white(len(hz))
    for delay in studio.rng.integers(3, 500, studio.rng.integers(5)):
        x += np.float32(studio.rng.uniform(-0.9, 0.9)) * np.roll(x, delay)
    return x


def knocks(studio: Studio) -> Signal:
    """Strikes on a few objects that click or ring."""
    x, t = np.zeros(studio.samples, np.float32), np.arange(studio.rate // 4, dtype=np.float32) / studio.rate
    for _ in range(3):
        strike = studio.white(len(t)) * np.exp(-t / studio.between(0.001, 0.02))
        for _ in range(studio.rng.integers(6)):
            hz = studio.between(150, 0.4 * studio.rate)
            strike += np.sin(2 * np.pi * hz * t) * np.exp(-t / studio.between(0.004, 0.06)) * studio.rng.random()
        for at in studio.rng.integers(len(x) - len(t), size=int(studio.seconds * studio.between(0.4, 5)) + 1):
            x[at:at + len(t)] += studio.between(0.2, 1) * strike
    return x


def hiss(studio: Studio) -> Signal:
    return studio.white(studio.samples)


def modulate(studio: Studio, x: Signal) -> Signal:
    """Let some noises swell, throb, or start or stop."""
    if studio.chance(0.2):
        x *= np.exp(studio.rng.uniform(0.1, 0.8) * studio.wander(studio.between(0.3, 6), len(x)))
    if studio.chance(0.05):
        x *= np.exp(studio.rng.uniform(0.2, 1.2) * np.sin(2 * np.pi * studio.between(2, 35) * studio.times()))
    if studio.chance(0.16):
        rise = studio.rise(studio.rng.uniform(0.1, 0.8) * studio.seconds, studio.between(0.003, 1))
        x *= (rise if studio.chance(0.6) else 1 - rise) + np.float32(studio.between(0.003, 0.3))
    return x
