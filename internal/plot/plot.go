// Package plot draws filter banks and spectrograms as PNG files with labelled axes. It does no
// work until it is called, so that linking it does not slow a program's start.
package plot

import (
	"bytes"
	"image"
	"image/png"
	"math"
	"os"
)

// The size of a panel's plotting area, and the margins around it, in pixels.
const (
	width, height            = 1000, 340
	left, right, top, bottom = 80, 110, 36, 52
)

// A Panel is one graph: lines, or a spectrogram.
type Panel struct {
	Title string
	X, Y  Axis
	Lines []Line
	// power is by row, from the lowest, and then by column.
	power [][]float64
}

// A Line joins points. It is in the legend if it has a name.
type Line struct {
	Name   string
	X, Y   []float64
	Colour int // an index into a palette that repeats
	Dashed bool
}

// Save writes the panels one above another. Spectrograms share one colour scale.
func Save(path string, panels ...Panel) error {
	const panelHeight = top + height + bottom
	c, err := newCanvas(left+width+right, len(panels)*panelHeight)
	if err != nil {
		return err
	}
	peakDB := loudestDB(panels)
	for i, panel := range panels {
		area := image.Rect(left, top, left+width, top+height).Add(image.Pt(0, i*panelHeight))
		c.axes(area, panel)
		if panel.power != nil {
			c.spectrogram(area, panel.power, peakDB)
		}
		for _, line := range panel.Lines {
			c.line(area, panel, line)
		}
		c.legend(area, panel.Lines)
	}
	var file bytes.Buffer
	if err := png.Encode(&file, c.image); err != nil {
		return err
	}
	return os.WriteFile(path, file.Bytes(), 0o666)
}

// loudestDB returns the top of the colour scale, a multiple of 10 dB.
func loudestDB(panels []Panel) float64 {
	peak := 1e-12
	for _, panel := range panels {
		for _, row := range panel.power {
			for _, power := range row {
				if power > peak && !math.IsInf(power, 1) {
					peak = power
				}
			}
		}
	}
	return 10 * math.Ceil(math.Log10(peak))
}
