package engine

// crossfadeSeconds is long enough that a fade between two tones leaves no click.
const crossfadeSeconds = 0.050

// A crossfade moves from one sound to another, and can turn back at any point.
type crossfade struct{ position, frames int }

func newCrossfade(rateHz int) crossfade {
	return crossfade{frames: int(crossfadeSeconds * float64(rateHz))}
}

func (f *crossfade) atStart() bool { return f.position == 0 }
func (f *crossfade) atEnd() bool   { return f.position == f.frames }

func (f *crossfade) jump(toEnd bool) {
	f.position = 0
	if toEnd {
		f.position = f.frames
	}
}

// mix blends other into sound, moving towards other if forwards and away from it if not.
func (f *crossfade) mix(sound, other [][]float64, forwards bool) {
	step := -1
	if forwards {
		step = 1
	}
	for i := range sound[0] {
		f.position = min(max(f.position+step, 0), f.frames)
		t := float64(f.position) / float64(f.frames)
		weight := t * t * t * (10 + t*(6*t-15)) // its slope and curvature vanish at both ends
		for c := range sound {
			sound[c][i] = (1-weight)*sound[c][i] + weight*other[c][i]
		}
	}
}
