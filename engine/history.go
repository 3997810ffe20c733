package engine

// inputHistory keeps the latest input in order, for the dry sound and for warming a new chain.
type inputHistory struct {
	samples [][]float64 // each grows to its capacity, then keeps only its end
	keep    int
}

func newInputHistory(channels, frames int) *inputHistory {
	r := &inputHistory{keep: frames}
	for range channels {
		r.samples = append(r.samples, make([]float64, frames, 2*frames+sliceFrames))
	}
	return r
}

func (r *inputHistory) reset() {
	for _, samples := range r.samples {
		clear(samples)
	}
}

func (r *inputHistory) add(in [][]float64) {
	for c, samples := range r.samples {
		if len(samples)+len(in[c]) > cap(samples) {
			samples = samples[:copy(samples, samples[len(samples)-r.keep:])]
		}
		r.samples[c] = append(samples, in[c]...)
	}
}

// all returns what is kept of each channel, newest sample last.
func (r *inputHistory) all() [][]float64 { return r.samples }

// delayed fills dst with the frames last added, as they were delay frames earlier.
func (r *inputHistory) delayed(dst [][]float64, delay int) {
	for c, samples := range r.samples {
		copy(dst[c], samples[len(samples)-len(dst[c])-delay:])
	}
}
