package sndfile

// #include <sndfile.h>
import "C"

import "slices"

// vorbisOrder gives, for each of WAV's channels, its place in Vorbis and Opus.
var vorbisOrder = map[int][]int{
	3: {0, 2, 1}, 5: {0, 2, 1, 3, 4}, 6: {0, 2, 1, 5, 3, 4}, 7: {0, 2, 1, 6, 5, 3, 4}, 8: {0, 2, 1, 7, 5, 6, 3, 4},
}

// reorder turns a format's order of channels into WAV's, or with back the other way.
func reorder(samples []float64, format C.int, channels int, back bool) {
	order := vorbisOrder[channels]
	if order == nil || format&C.SF_FORMAT_TYPEMASK != C.SF_FORMAT_OGG {
		return
	}
	var old [8]float64
	for frame := range slices.Chunk(samples, channels) {
		copy(old[:], frame)
		for wave, vorbis := range order {
			if back {
				frame[vorbis] = old[wave]
			} else {
				frame[wave] = old[vorbis]
			}
		}
	}
}

// spread makes frames of few channels, at the start of samples, into frames of more. Mono goes
// to the first two; otherwise the further channels are silent.
func spread(samples []float64, frames, from, to int) {
	for i := frames - 1; i >= 0 && from < to; i-- {
		frame := samples[i*to:][:to]
		clear(frame[copy(frame, samples[i*from:][:from]):])
		if from == 1 {
			frame[1] = frame[0]
		}
	}
}
