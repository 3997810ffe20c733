"""What the denoiser must remove: recorded noise, babble, hum, motors, knocks and hiss."""

import numpy as np

from recordings import Recordings, Signal
from studio import CURVE_HZ, Spectrum, Studio, rms

MOTOR_RATE = 24_000


def background(studio: Studio, noises: Recordings, talkers: Recordings) -> Signal:
    """One to three noises at unit level."""
    total = np.zeros(studio.samples, np.float32)
    for layer in range(studio.rng.choice([1, 2, 3], p=[0.5, 0.35, 0.15])):
        x = modulate(studio, studio.play(one_noise(studio, noises, talkers)))
        total += x * np.float32((studio.between(0.1, 1) if layer else 1) / rms(x))
    return total / np.float32(rms(total))


def one_noise(studio: Studio, noises: Recordings, talkers: Recordings) -> Spectrum:
    kind = studio.rng.choice(["recorded", "babble", "motor", "knocks", "hiss"], p=[0.7, 0.08, 0.09, 0.04, 0.09])
    tilt_db = studio.rng.normal(-0.5, 2)
    if kind == "recorded":
        noise = noises.draw(studio.rng)
        spectrum = studio.fit(studio.excerpt(noise.samples, studio.source_length(noise.rate, studio.between(0.55, 1.7))))
    elif kind == "babble":
        spectrum = babble(studio, talkers)
    else:
        tilt_db = studio.rng.uniform(-8, 1)
        spectrum = studio.fit({"motor": motor, "knocks": knocks, "hiss": hiss}[kind](studio))
    gains = studio.colour(studio.rng.uniform(1, 7), tilt_db)
    if studio.chance(0.5):  # rumble that no one hears would otherwise set the level
        gains = gains / np.hypot(1, (studio.between(30, 150) / CURVE_HZ) ** 2)
    spectrum = studio.shape(spectrum, gains)
    return spectrum * studio.room() if studio.chance(0.7 if kind == "babble" else 0.1) else spectrum


def babble(studio: Studio, talkers: Recordings) -> Spectrum:
    rate = talkers.draw(studio.rng).rate
    length = studio.source_length(rate, studio.between(0.85, 1.2))
    drawn = (talkers.draw(studio.rng) for _ in range(1000))
    crowd = np.zeros(length, np.float32)
    for _, talker in zip(range(studio.rng.integers(5, 16)), (t for t in drawn if t.rate == rate)):
        x = studio.excerpt(talker.samples, length)
        crowd += x * np.float32(studio.between(0.5, 1) / rms(x))
    return studio.fit(crowd)


def motor(studio: Studio) -> Signal:
    """Mains hum, or a machine that holds its speed or jumps between speeds, with an uneven timbre."""
    length = studio.source_length(MOTOR_RATE, 1)
    if studio.chance(0.35):
        hz = np.full(length, studio.rng.choice([50.0, 60, 100, 120]))
    else:
        speeds = np.exp(studio.rng.normal(0, studio.between(0.1, 0.7), studio.rng.choice([1, 1, 1, 4, 12, 40])))
        hz = studio.between(20, 900) * np.repeat(speeds, length // len(speeds) + 1)[:length]
        hz = np.minimum(hz * (1 + studio.between(1e-4, 1e-2) * studio.wander(0.7, length)), 5000)
    x = studio.buzz(hz, MOTOR_RATE) + np.float32(studio.between(0.003, 0.5)) * studio.white(length)
    for delay in studio.rng.integers(3, 500, 4):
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
    """Let some noises swell, throb, or switch on or off."""
    if studio.chance(0.25):
        x *= np.exp(studio.rng.uniform(0.1, 0.8) * studio.wander(studio.between(0.3, 6), len(x)))
    if studio.chance(0.06):
        phase = np.arange(len(x), dtype=np.float32) * (2 * np.pi * studio.between(2, 35) / studio.rate)
        x *= np.exp(studio.rng.uniform(0.2, 1.2) * np.sin(phase))
    if studio.chance(0.08):
        at = studio.rng.integers(len(x) // 8, len(x))
        x[slice(at) if studio.chance(0.6) else slice(at, None)] *= studio.between(0.01, 0.4)
    return x
