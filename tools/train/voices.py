"""What the denoiser must keep: talk, song and cries, through a random microphone and room."""

import numpy as np

import dryness
import glottis
from recordings import Library, Recording, Signal
from studio import CURVE_HZ, Spectrum, Studio, rms


def talk(studio: Studio, library: Library) -> Signal:
    spectrum = recorded(studio, library.talkers.draw(studio.rng), studio.between(0.78, 1.25), dried=studio.chance(0.5))
    x = pick_up(studio, library, spectrum)
    if studio.chance(0.2):  # the talker moves, or raises their voice
        x *= np.exp(studio.rng.uniform(0.2, 0.6) * studio.wander(studio.between(0.3, 1.5), len(x)))
    return x


def song(studio: Studio, library: Library) -> Signal:
    kind = studio.pick({"recorded": 50 * bool(library.singers), "synthetic": 50, "stretched": 15})
    if kind == "recorded":
        spectrum = recorded(studio, library.singers.draw(studio.rng), studio.between(0.7, 1.6))
    elif kind == "stretched":
        spectrum = recorded(studio, library.talkers.draw(studio.rng), studio.between(0.8, 1.7), studio.between(3, 14))
    else:
        spectrum = glottis.singing(studio, studio.rng.uniform(90, 750))
    return pick_up(studio, library, spectrum)


def cry(studio: Studio, library: Library) -> Signal:
    """A high note, a shout, a scream or a laugh."""
    kind = studio.pick({"note": 50, "scream": 18, "laugh": 12, "shout": 16, "chuckle": 8,
                        "soprano": 10 * bool(library.singers), "recorded": 14 * bool(library.cries)})
    talker = library.talkers.draw(studio.rng)
    if kind == "note":
        spectrum = glottis.singing(studio, studio.rng.uniform(550, 1400))
    elif kind == "shout":
        spectrum = recorded(studio, talker, studio.between(1.3, 2.6), studio.between(1.5, 8))
    elif kind == "chuckle":
        spectrum = chuckle(studio, talker)
    elif kind == "soprano":
        spectrum = recorded(studio, library.singers.draw(studio.rng), studio.between(1.5, 3))
    elif kind == "recorded":
        spectrum = recorded(studio, library.cries.draw(studio.rng), studio.between(0.6, 1.5))
    else:
        spectrum = {"scream": glottis.scream, "laugh": glottis.laugh}[kind](studio)
    return pick_up(studio, library, spectrum, room_share=0.3)


def wail(studio: Studio, library: Library) -> Signal:
    """A baby or an animal, some way off."""
    if library.cries and studio.chance(0.6):
        return pick_up(studio, library, recorded(studio, library.cries.draw(studio.rng), studio.between(0.7, 1.4)), room_share=0.6)
    return pick_up(studio, library, glottis.scream(studio), room_share=0.6)


def pick_up(studio: Studio, library: Library, spectrum: Spectrum, room_share: float = 0.11) -> Signal:
    """The sound as some microphone in some room hears it, at unit level."""
    gains = studio.colour(studio.rng.uniform(0, 4.5), studio.rng.normal(0, 1.3))
    if studio.chance(0.3):  # a small microphone
        gains = gains / np.hypot(1, (studio.between(50, 300) / CURVE_HZ) ** 2)
    elif studio.chance(0.25):  # a close one
        gains = gains * (1 + studio.between(0.5, 3) / np.hypot(1, (CURVE_HZ / studio.between(80, 250)) ** 2))
    spectrum = studio.shape(spectrum, gains)
    x = studio.play(spectrum * studio.room(library.rooms) if studio.chance(room_share) else spectrum)
    return x / np.float32(active_rms(x, studio.rate))


def recorded(studio: Studio, voice: Recording, speed: float, slowing: float = 1, dried: bool = False) -> Spectrum:
    length = studio.source_length(voice.rate, speed)
    x = studio.excerpt(voice.samples, length)
    if dried:
        x = dryness.dry(x, voice.rate, studio.rng.uniform(9, 17), studio.between(40, 130))
    if slowing > 1:
        x = stretch(x, voice.rate, slowing)
    add_pauses(studio, x, voice.rate)
    spectrum, edge = studio.fit(x), int(min(7400 / voice.rate, 0.47) * length)
    if voice.rate < 44_100 and edge < len(spectrum) and studio.chance(0.8):
        extend_upwards(studio, spectrum, edge)
    return spectrum


def chuckle(studio: Studio, talker: Recording) -> Spectrum:
    """Bouts of one real syllable, repeated ever lower and weaker."""
    speed = studio.between(1, 1.8)
    source = studio.excerpt(talker.samples, studio.source_length(talker.rate, speed))
    x, at, rate = np.zeros_like(source), 0, talker.rate * speed
    while at < len(x):
        length = int(studio.between(0.1, 0.22) * rate)
        start = max(studio.rng.integers(len(source) - length, size=8), key=lambda i: rms(source[i:i + length]))
        syllable, period = source[start:start + length] * np.hanning(length), int(length * studio.rng.uniform(1, 1.6))
        for beat in range(studio.rng.integers(3, 9)):
            lowered = np.interp(np.arange(0, length, 0.97**beat), np.arange(length), syllable)[:max(len(x) - at, 0)]
            x[at:at + len(lowered)] += 0.88**beat * lowered
            at += period
        at += int(studio.between(0.2, 1) * rate)
    return studio.fit(x)


def add_pauses(studio: Studio, x: Signal, rate: int) -> None:
    """Silence the start of many clips and a later part of most, cutting where it is quiet."""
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

    if studio.chance(0.45):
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


def active_rms(x: Signal, rate: int) -> float:
    """The level of x while it sounds."""
    frames = x[:len(x) // (rate // 100) * (rate // 100)].reshape(-1, rate // 100)
    power = np.einsum("ij,ij->i", frames, frames) / frames.shape[1]
    return rms(np.sqrt(power[power >= np.percentile(power, 95) / 1000]))
