"""What happens in front of the microphone.

A network keeps or cuts a rare sound whole, as chance has it. So each situation that matters has a
real share of the examples, and its own group among those held out.
"""

from collections.abc import Callable

import numpy as np

import noises
import voices
from recordings import Library, Signal
from studio import Studio

Scene = tuple[Signal, Signal]  # the voice at about unit level, and the noise


def below(db: float) -> np.float32:
    return np.float32(10 ** (-db / 20))


def usual_noise(studio: Studio, library: Library, kinds: noises.Kinds = noises.ANY) -> Signal:
    snr_db = studio.rng.uniform(15, 40) if studio.chance(0.17) else studio.rng.uniform(-4, 20)
    return noises.background(studio, library, kinds) * below(snr_db)


def room_tone(studio: Studio, library: Library) -> Signal:
    return noises.one_noise(studio, library, noises.ROOM_TONE) * below(studio.rng.uniform(22, 58))


def falling_silent(studio: Studio, x: Signal) -> tuple[Signal, float]:
    """Stop a voice for good, at a quiet moment early in the clip. Also return when."""
    frame = studio.rate // 50
    first = int(studio.rng.uniform(0.15, 0.45) * studio.seconds * 50)
    seconds = (first + np.square(x[first * frame:(first + 25) * frame]).reshape(25, frame).sum(1).argmin()) / 50
    return x * (1 - studio.rise(seconds, 0.02)), seconds


def talk(studio: Studio, library: Library) -> Scene:
    voice = voices.talk(studio, library)
    return falling_silent(studio, voice)[0] if studio.chance(0.04) else voice, usual_noise(studio, library)


def clean(studio: Studio, library: Library) -> Scene:
    """No noise at all. The pauses are digital silence, as from a gate."""
    voice = voices.talk(studio, library)
    return voice * (np.abs(voice) > 1e-5), np.zeros_like(voice)


def nobody(studio: Studio, library: Library) -> Scene:
    return np.zeros(studio.samples, np.float32), noises.background(studio, library) * below(10)


def clipped(studio: Studio, library: Library) -> Scene:
    """A hot microphone. What clipping does to the voice is kept."""
    voice, noise = voices.talk(studio, library), noises.background(studio, library) * below(studio.rng.uniform(8, 40))
    gain = 1 / np.maximum(np.abs(voice + noise) / np.float32(studio.between(0.4, 3)), 1)
    gain /= np.float32(voices.active_rms(voice * gain, studio.rate))
    return voice * gain, noise * gain


def starting(studio: Studio, library: Library, kinds: noises.Kinds) -> Scene:
    """A noise begins in a quiet room, during the talk or after it."""
    voice, start_seconds = voices.talk(studio, library), studio.rng.uniform(0.05, 0.6) * studio.seconds
    if studio.chance(0.6):
        voice, end_seconds = falling_silent(studio, voice)
        start_seconds = max(end_seconds + studio.rng.uniform(-1.5, 1.3), 0.2)
    noise = noises.one_noise(studio, library, kinds) * studio.rise(start_seconds, studio.between(0.002, 0.7))
    return voice, noise * below(studio.rng.uniform(-2, 22)) + room_tone(studio, library)


def noise_starts(studio: Studio, library: Library) -> Scene:
    return starting(studio, library, noises.LASTING)


def hum(studio: Studio, library: Library) -> Scene:
    if studio.chance(0.7):
        return starting(studio, library, noises.HUM)
    voice = voices.talk(studio, library)
    return falling_silent(studio, voice)[0] if studio.chance(0.4) else voice, usual_noise(studio, library, noises.HUM)


def wail_behind(studio: Studio, library: Library) -> Scene:
    """A cry that goes on behind a talker, and is quieter, is noise."""
    wail = voices.wail(studio, library) * below(studio.rng.uniform(4, 20))
    return voices.talk(studio, library), wail + room_tone(studio, library)


def after_talk(studio: Studio, library: Library, voice: Signal, talk_share: float, louder_db: float) -> Scene:
    """A voice that may follow some talk and a pause, in light noise."""
    if studio.chance(talk_share):
        words, end_seconds = falling_silent(studio, voices.talk(studio, library))
        voice = voice * studio.rise(end_seconds + studio.rng.uniform(0, 1.2), studio.between(0.005, 0.15)) + words * below(louder_db)
    if studio.chance(0.45):
        return voice, room_tone(studio, library)
    return voice, noises.background(studio, library) * below(studio.rng.uniform(8, 35))


def song(studio: Studio, library: Library) -> Scene:
    return after_talk(studio, library, voices.song(studio, library), 0.5, studio.rng.uniform(-4, 8))


def cry(studio: Studio, library: Library) -> Scene:
    return after_talk(studio, library, voices.cry(studio, library), 0.75, studio.rng.uniform(0, 12))


Situation = Callable[[Studio, Library], Scene]
SHARES: dict[Situation, float] = {
    talk: 65, clean: 4, nobody: 2, clipped: 2.5, noise_starts: 5.5, hum: 7.5, wail_behind: 3, song: 6, cry: 8,
}
