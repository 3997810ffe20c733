"""How far a mask is from the ideal. Band powers are enough to tell: no audio is rebuilt."""

import torch
from torch import Tensor

TINY = 1e-10
WEIGHTS = {"loudness": 6, "gain": 0.7, "error_db": 0.02, "error": 0.4, "pause_db": 0.055, "unlikeness": 1.6}


def compress(power: Tensor) -> Tensor:
    """Magnitude to the power 0.3, which is roughly loudness."""
    return (0.15 * (power + TINY).log()).exp()


def third_octaves(centres_hz: Tensor) -> Tensor:
    """How much of each band lies in each of the fifteen third-octaves from 150 Hz."""
    edges = 150 * 2 ** ((torch.arange(16) - 0.5) / 3)
    spacing = torch.gradient(centres_hz)[0]
    return ((edges - centres_hz[:, None]) / (0.25 * spacing[:, None])).sigmoid().diff(dim=1)


def envelope_correlation(got: Tensor, want: Tensor, pooling: Tensor) -> Tensor:
    """ESTOI on powers[step, lane, band]: the likeness of 384 ms patterns, leaving out the pauses."""

    def stretches(power: Tensor) -> Tensor:  # indexed by stretch, lane, third-octave, frame
        frames = (power @ pooling).unfold(0, 4, 2) @ torch.tensor([0.1, 0.4, 0.4, 0.1])
        return (frames + TINY).sqrt().unfold(0, 30, 7)

    got, want = stretches(got), stretches(want)
    sounding = (want.square().sum(2, keepdim=True) > 5e-4).float()
    frames = sounding.sum(3, keepdim=True)

    def pattern(x: Tensor) -> Tensor:
        x = (x - (x * sounding).sum(3, keepdim=True) / frames.clamp(min=1)) * sounding
        x = x * (x.square().sum(3, keepdim=True) + 1e-7).rsqrt()
        x = x - x.mean(2, keepdim=True)
        return x * (x.square().sum(2, keepdim=True) + 1e-4).rsqrt()

    counted = frames >= 10
    return (pattern(got) * pattern(want) * counted).sum() / (frames * counted).sum().clamp(min=1)


def leak_db(kept: Tensor, mixture: Tensor) -> Tensor:
    """How far what is kept lies above the deepest setting in common use, 40 dB down."""
    return 10 * (1 + 1e4 * kept / (mixture + TINY)).log10()


def measure(logits: Tensor, powers: Tensor, pause: Tensor, noise_power: Tensor, pooling: Tensor) -> dict[str, Tensor]:
    """Score the logits of gains[step, lane, band]. "loss" is what training lowers."""
    mixture, speech, cross = powers.unbind(2)
    log_gains = torch.nn.functional.logsigmoid(logits)
    gains = log_gains.exp()
    kept = gains.square() * mixture

    # The distance between compressed spectra: mostly of their magnitudes, and a little of their phases. Lost speech counts threefold.
    heard, wanted = compress(mixture), compress(speech)
    got = (0.3 * log_gains).exp() * heard
    excess = got - wanted
    cosine = (cross / (mixture * speech + TINY**2).sqrt()).clamp(-1, 1)
    loudness = (excess.square() * (1 + 2 * (excess < 0)) + got * (0.3 * wanted * (1 - cosine))).mean()

    # The error of the gain itself counts a quiet noise or a lone high note as much as a loud vowel.
    ideal = (speech / (mixture + TINY)).clamp(max=1).sqrt().sqrt()
    sounding = mixture / (mixture + 1e-8) * (3 - 2 * pause[..., None]) / 3
    gain_error = (((0.5 * log_gains).exp() - ideal).square() * sounding).mean()

    # |g·x - s|², summed over the bands and the steps.
    kept_total, mixture_total, speech_total, cross_total = (x.sum(2) for x in (kept, mixture, speech, cross))
    error = (kept_total - 2 * (gains * cross).sum(2) + speech_total).mean(0).clamp(min=0)
    untouched = (mixture_total - 2 * cross_total + speech_total).mean(0).clamp(min=0)
    floor = 0.01 * noise_power + 5e-5  # below this an error no longer matters
    error_db = 10 * ((error + floor) / (untouched + floor)).log10().mean()
    # In dB a rare gross error, such as a lost syllable, weighs little. As an amplitude it weighs what it should.
    error_amplitude = (error / (noise_power + 3e-3) + 0.05).sqrt().mean()

    # Step by step, a steady leak counts. Summed first, one chirp does.
    summed = leak_db((kept_total * pause).sum(0), (mixture_total * pause).sum(0))
    pause_db = ((leak_db(kept_total, mixture_total) + summed) * pause).mean() / 2

    terms = {"loudness": loudness, "gain": gain_error, "error_db": error_db, "error": error_amplitude, "pause_db": pause_db,
             "unlikeness": 1 - envelope_correlation(kept, speech, pooling)}
    return {"loss": torch.stack([WEIGHTS[name] * term for name, term in terms.items()]).sum(), **terms}


def failed(logits: Tensor, powers: Tensor, pause: Tensor) -> Tensor:
    """For each lane, whether the voice lost 3 dB or the pauses fell by less than 20."""
    mixture, speech, _ = powers.unbind(2)
    squares = logits.sigmoid().square()
    lost = (squares * speech).sum((0, 2)) < 0.5 * speech.sum((0, 2))
    kept, heard = (((weights * mixture).sum(2) * pause).sum(0) for weights in (squares, 1))
    return lost | (kept > 0.01 * heard) & (heard > 1e-4 * len(pause))
