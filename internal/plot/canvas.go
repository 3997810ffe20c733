package plot

import (
	"fmt"
	"image"
	"image/color"
	"image/draw"
	"math"

	"golang.org/x/image/font"
	"golang.org/x/image/font/gofont/goregular"
	"golang.org/x/image/font/opentype"
	"golang.org/x/image/math/fixed"
)

const (
	rangeDB    = 80 // of the colour scale
	lineHeight = 16
)

var (
	ink  = color.RGBA{30, 30, 30, 255}
	grid = color.RGBA{225, 225, 225, 255}
	// Okabe and Ito's colours, which colour-blind readers can tell apart.
	palette = []color.RGBA{{0, 114, 178, 255}, {213, 94, 0, 255}, {0, 158, 115, 255}, {204, 121, 167, 255}, {230, 159, 0, 255}}
	heat    = [][3]float64{{0, 0, 8}, {70, 15, 110}, {180, 55, 110}, {250, 140, 60}, {252, 252, 190}}
)

type canvas struct {
	image *image.RGBA
	face  font.Face
}

func newCanvas(pixelsWide, pixelsHigh int) (canvas, error) {
	c := canvas{image: image.NewRGBA(image.Rect(0, 0, pixelsWide, pixelsHigh))}
	c.fill(c.image.Rect, color.White)
	typeface, err := opentype.Parse(goregular.TTF)
	if err == nil {
		c.face, err = opentype.NewFace(typeface, &opentype.FaceOptions{Size: 14, DPI: 72, Hinting: font.HintingFull})
	}
	return c, err
}

func (c canvas) fill(area image.Rectangle, colour color.Color) {
	draw.Draw(c.image, area, image.NewUniform(colour), image.Point{}, draw.Src)
}

// text writes a line centred on y, with its start (anchor 0), middle (0.5) or end (1) at x.
func (c canvas) text(text string, x, y int, anchor float64) {
	pen := font.Drawer{Dst: c.image, Src: image.NewUniform(ink), Face: c.face}
	pen.Dot = fixed.P(x-int(anchor*float64(pen.MeasureString(text).Round())), y+5)
	pen.DrawString(text)
}

// upright writes a line that reads upwards, centred on a point.
func (c canvas) upright(text string, x, y int) {
	flat := canvas{image.NewRGBA(image.Rect(-height/2, -lineHeight, height/2, lineHeight)), c.face}
	flat.fill(flat.image.Rect, color.White)
	flat.text(text, 0, 0, 0.5)
	for along := -height / 2; along < height/2; along++ {
		for across := -10; across < 10; across++ {
			c.image.SetRGBA(x+across, y-along, flat.image.RGBAAt(along, across))
		}
	}
}

func (c canvas) axes(area image.Rectangle, panel Panel) {
	c.fill(area.Inset(-1), ink)
	c.fill(area, color.White)
	middle := area.Min.Add(area.Size().Div(2))
	c.text(panel.Title, middle.X, area.Min.Y-lineHeight, 0.5)
	c.text(panel.X.label, middle.X, area.Max.Y+36, 0.5)
	c.upright(panel.Y.label, 18, middle.Y)
	for _, t := range panel.X.ticks {
		x := area.Min.X + int(panel.X.place(t.value)*(width-1)+0.5)
		c.fill(image.Rect(x, area.Min.Y, x+1, area.Max.Y), grid)
		c.fill(image.Rect(x, area.Max.Y, x+1, area.Max.Y+6), ink)
		c.text(t.text, x, area.Max.Y+lineHeight, 0.5)
	}
	for _, t := range panel.Y.ticks {
		y := area.Max.Y - 1 - int(panel.Y.place(t.value)*(height-1)+0.5)
		c.fill(image.Rect(area.Min.X, y, area.Max.X, y+1), grid)
		c.fill(image.Rect(area.Min.X-6, y, area.Min.X, y+1), ink)
		c.text(t.text, area.Min.X-10, y, 1)
	}
}

func (c canvas) line(area image.Rectangle, panel Panel, line Line) {
	// Points far outside are drawn in, so that a level of minus infinity still has a direction.
	pixel := func(i int) (x, y float64) {
		return float64(area.Min.X) + (width-1)*min(max(panel.X.place(line.X[i]), -1), 2),
			float64(area.Max.Y-1) - (height-1)*min(max(panel.Y.place(line.Y[i]), -1), 2)
	}
	const dash = 6
	travelled := 0.0
	for i := 1; i < len(line.X); i++ {
		x0, y0 := pixel(i - 1)
		x1, y1 := pixel(i)
		length := math.Hypot(x1-x0, y1-y0)
		for along := 0.0; along < length; along += 0.5 {
			if !line.Dashed || int(travelled+along)/dash%2 == 0 {
				c.dot(area, x0+(x1-x0)*along/length, y0+(y1-y0)*along/length, palette[line.Colour%len(palette)])
			}
		}
		travelled += length
	}
}

// dot spreads one pixel's worth of colour over the four around a point.
func (c canvas) dot(area image.Rectangle, x, y float64, colour color.RGBA) {
	for _, corner := range [...]image.Point{{0, 0}, {1, 0}, {0, 1}, {1, 1}} {
		at := image.Pt(int(math.Floor(x)), int(math.Floor(y))).Add(corner)
		if !at.In(area) {
			continue
		}
		share := (1 - math.Abs(x-float64(at.X))) * (1 - math.Abs(y-float64(at.Y)))
		mix := func(under, over uint8) uint8 { return uint8(float64(under) + share*(float64(over)-float64(under))) }
		under := c.image.RGBAAt(at.X, at.Y)
		c.image.SetRGBA(at.X, at.Y, color.RGBA{mix(under.R, colour.R), mix(under.G, colour.G), mix(under.B, colour.B), 255})
	}
}

func (c canvas) legend(area image.Rectangle, lines []Line) {
	y := area.Min.Y + lineHeight/2
	for _, line := range lines {
		if line.Name != "" {
			c.fill(image.Rect(area.Max.X+8, y-1, area.Max.X+22, y+2), palette[line.Colour%len(palette)])
			c.text(line.Name, area.Max.X+26, y, 0)
			y += lineHeight + 4
		}
	}
}

func (c canvas) spectrogram(area image.Rectangle, power [][]float64, peakDB float64) {
	for y := range height {
		row := power[height-1-y]
		for x := range width {
			levelDB := 10 * math.Log10(row[x*len(row)/width])
			c.image.SetRGBA(area.Min.X+x, area.Min.Y+y, heatColour(1+(levelDB-peakDB)/rangeDB))
		}
		c.fill(image.Rect(area.Max.X+12, area.Min.Y+y, area.Max.X+28, area.Min.Y+y+1), heatColour(1-float64(y)/height))
	}
	for belowDB := 0; belowDB <= rangeDB; belowDB += 20 {
		c.text(fmt.Sprint(int(peakDB)-belowDB), area.Max.X+34, area.Min.Y+belowDB*height/rangeDB, 0)
	}
	c.upright("level (dB)", area.Max.X+86, area.Min.Y+height/2)
}

// heatColour runs from black at 0 or less to pale yellow at 1 or more.
func heatColour(level float64) color.RGBA {
	if !(level > 0) {
		level = 0
	}
	position := min(level, 1) * float64(len(heat)-1)
	i := min(int(position), len(heat)-2)
	channel := func(c int) uint8 { return uint8(heat[i][c] + (position-float64(i))*(heat[i+1][c]-heat[i][c])) }
	return color.RGBA{channel(0), channel(1), channel(2), 255}
}
