package vec

// An interpolator makes so many phases, of so many samples, at once.
const tilePhases, tileSamples = 8, 4

// An Interpolator is a polyphase filter. Goroutines may share it.
type Interpolator struct {
	factor, taps int
	tiles        [][]float64 // each is [tap][tilePhases]
}

// NewInterpolator takes the taps of each phase, all of one length.
func NewInterpolator(phases [][]float64) *Interpolator {
	p := &Interpolator{factor: len(phases), taps: len(phases[0])}
	for phase, taps := range phases {
		if phase%tilePhases == 0 {
			p.tiles = append(p.tiles, make([]float64, p.taps*tilePhases))
		}
		for k, tap := range taps {
			p.tiles[phase/tilePhases][k*tilePhases+phase%tilePhases] = tap
		}
	}
	return p
}

// Apply sets dst[i·factor+phase] = Σ taps[phase][k]·x[i+k], for count values of i. It rounds that
// up to a multiple of four, and needs eight more values of dst to spill into.
func (p *Interpolator) Apply(dst, x []float64, count int) {
	for i := 0; i < count; i += tileSamples {
		// The last tile goes first, as it spills into the start of the next sample.
		for t := len(p.tiles) - 1; t >= 0; t-- {
			out, in := dst[i*p.factor+t*tilePhases:][:(tileSamples-1)*p.factor+tilePhases], x[i:][:p.taps+tileSamples-1]
			if accelerated {
				interpolateSIMD(out, in, p.tiles[t], p.factor)
			} else {
				interpolateGo(out, in, p.tiles[t], p.factor)
			}
		}
	}
}

func interpolateGo(dst, x, phases []float64, factor int) {
	for i := range tileSamples {
		var s0, s1, s2, s3, s4, s5, s6, s7 float64
		for k, v := range x[i:][:len(phases)/tilePhases] {
			w := (*[tilePhases]float64)(phases[k*tilePhases:])
			s0, s1, s2, s3 = s0+w[0]*v, s1+w[1]*v, s2+w[2]*v, s3+w[3]*v
			s4, s5, s6, s7 = s4+w[4]*v, s5+w[5]*v, s6+w[6]*v, s7+w[7]*v
		}
		*(*[tilePhases]float64)(dst[i*factor:]) = [tilePhases]float64{s0, s1, s2, s3, s4, s5, s6, s7}
	}
}
