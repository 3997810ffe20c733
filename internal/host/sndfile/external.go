package sndfile

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"slices"

	"github.com/basilar-audio/basilar/internal/host/ffmpeg"
)

// startExternal has ffmpeg write the sound. One that came from ALAC, or a video's that came
// without loss, stays so where the format allows.
func (w *Writer) startExternal(format ffmpeg.Format, info Info) (err error) {
	sound := ffmpeg.Sound{RateHz: info.RateHz, Channels: info.Channels, Tags: info.tags.Tags, Source: info.source}
	if format.Lossless() && (info.Lossless || info.source != nil && info.source.Bits > 0) {
		name := cmp.Or(map[string]string{"8": "16", "16": "16"}[info.Depth], "24")
		w.depth = depths[slices.Index(Depths(), name)]
		w.quantiser, sound.Bits = newQuantiser(w.depth, info.Channels), w.depth.gridBits
	}
	file := w.destination.file
	if w.destination.path == "" {
		if w.spool, err = scratchFile(""); err != nil {
			return err
		}
		file = w.spool
	}
	var cover *os.File
	if len(sound.Tags.Pictures) > 0 {
		if cover, err = scratchFile(""); err != nil {
			return err
		}
		defer func() { _ = cover.Close() }() // ffmpeg inherits it
		if _, err := cover.WriteAt(sound.Tags.Pictures[0].Data, 0); err != nil {
			return err
		}
	}
	if w.external, err = format.Encode(file, cover, sound); errors.Is(err, ffmpeg.ErrMissing) {
		return fmt.Errorf("libsndfile cannot write %s; %w", format.Extensions[0], err)
	}
	w.lost = append(info.tags.lostIn(0), w.external.Lost...)
	return err
}

// onGrid dithers samples to the depth, if there is one, so that ffmpeg has nothing left to round.
func (w *Writer) onGrid(piece []float64) []float64 {
	if w.quantiser == nil {
		return piece
	}
	w.integers, w.doubles = resize(w.integers, len(piece)), resize(w.doubles, len(piece))
	w.quantiser.quantise(w.integers, piece)
	for i, level := range w.integers {
		w.doubles[i] = float64(level) / (1 << 31)
	}
	return w.doubles
}
