package pitch

import (
	"math"
)

const (
	minFundamentalHz, maxFundamentalHz = 65, 1200
	advanceBands                       = 4 // on each side of a partial, whose phases tell its frequency
	minPartialHz, maxPartialHz         = 55, 3500
	maxCandidates                      = 24

	audiblePower = 1e-4 // of the loudest partial: a fainter one is not considered
	strongPower  = 0.02 // and one as strong as this may be any of the first harmonics
	maxDivisor   = 10
	maxHarmonic  = 12
	continuity   = 1.1 // the bonus for staying on the last pitch
	voicedShare  = 0.5 // of the power, that the harmonics must hold
)

// harmonicWeights are 1/√k. Without them, the octave below would explain as much.
var harmonicWeights = func() (w [maxHarmonic + 1]float64) {
	for k := 1; k <= maxHarmonic; k++ {
		w[k] = 1 / math.Sqrt(float64(k))
	}
	return w
}()

// A fundamental is that of one voice, found among the partials by a harmonic sieve. It costs no
// analysis and no delay of its own.
type fundamental struct {
	analysis     *analysis
	hzPerAdvance float64
	peaks        []peak

	hz     float64 // over the hop just ended; while unvoiced, the last that was
	voiced bool
	age    int // hops for which it has been voiced
}

type peak struct{ hz, power, salience float64 }

func newFundamental(a *analysis) *fundamental {
	return &fundamental{analysis: a, hzPerAdvance: 1 / (2 * math.Pi * a.hopSeconds), peaks: make([]peak, 0, len(a.power))}
}

func (f *fundamental) reset() { f.hz, f.voiced, f.age = 0, false, 0 }

// voicedHz returns the fundamental, or 0 if there is none now.
func (f *fundamental) voicedHz() float64 {
	if f.voiced {
		return f.hz
	}
	return 0
}

func (f *fundamental) update(partials []partial) {
	loudest, total := f.gather(partials)
	var tried [maxCandidates * maxDivisor]float64
	candidates, bestHz, best := tried[:0], 0.0, 0.0
	for _, p := range f.peaks {
		for k := 1.0; k <= maxDivisor && p.power >= strongPower*loudest && p.hz >= k*minFundamentalHz; k++ {
			hz := p.hz / k
			if hz > maxFundamentalHz || len(candidates) == cap(candidates) || anyNear(candidates, hz) {
				continue
			}
			candidates = append(candidates, hz)
			score := f.score(hz)
			if math.Abs(hz-f.hz) < 0.06*hz {
				score *= continuity
			}
			if score > best {
				bestHz, best = hz, score
			}
		}
	}
	hz, explained := f.refine(bestHz)
	if f.voiced = best > 0 && explained > voicedShare*total; f.voiced {
		f.hz, f.age = hz, f.age+1
	} else {
		f.age = 0
	}
}

// gather keeps the partials that count, each at the frequency of its phase advance. total is the
// power of all, so that a hiss is not voiced for the sake of what lies below it.
func (f *fundamental) gather(partials []partial) (loudest, total float64) {
	for _, p := range partials {
		if p.hz > minPartialHz {
			if total += p.power; p.hz < maxPartialHz {
				loudest = max(loudest, p.power)
			}
		}
	}
	f.peaks = f.peaks[:0]
	for _, p := range partials {
		if p.hz > minPartialHz && p.hz < maxPartialHz && p.power > max(audiblePower*loudest, silentPower) {
			hz := f.analysis.advanceOver(&p, advanceBands) * f.hzPerAdvance
			if p.attack != noAttack { // there was no phase to advance from
				hz = p.hz
			}
			f.peaks = append(f.peaks, peak{hz, p.power, math.Sqrt(math.Sqrt(p.power))})
		}
	}
	return loudest, total
}

func anyNear(candidates []float64, hz float64) bool {
	for _, other := range candidates {
		if math.Abs(other-hz) < 0.004*hz {
			return true
		}
	}
	return false
}

// fit returns the harmonic of fundamentalHz that hz is nearest, and how well: 1 on it, and 0 from
// 3 % or a quarter of the fundamental away.
func fit(hz, fundamentalHz float64) (harmonic int, closeness float64) {
	place := hz / fundamentalHz
	harmonic = int(place + 0.5)
	miss := (place - float64(harmonic)) / min(0.03*place, 0.25)
	return harmonic, 1 - miss*miss
}

func (f *fundamental) score(hz float64) (sum float64) {
	var best [maxHarmonic + 1]float64
	for _, p := range f.peaks {
		k, closeness := fit(p.hz, hz)
		if k > maxHarmonic {
			break
		}
		if k > 0 && closeness*p.salience > best[k] {
			best[k] = closeness * p.salience
		}
	}
	for k, salience := range best {
		sum += harmonicWeights[k] * salience
	}
	return sum
}

// refine fits the fundamental to its harmonics by least squares, and returns the power that they hold.
func (f *fundamental) refine(roughHz float64) (hz, explained float64) {
	var sum, weights float64
	for _, p := range f.peaks {
		if k, closeness := fit(p.hz, max(roughHz, minFundamentalHz)); k > 0 && closeness > 0 {
			explained += p.power
			if k <= maxHarmonic {
				sum, weights = sum+p.power*float64(k)*p.hz, weights+p.power*float64(k*k)
			}
		}
	}
	return sum / weights, explained
}
