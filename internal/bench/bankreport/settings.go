// Package bankreport builds a filter bank from settings in LTFAT's terms, and measures it.
package bankreport

import (
	"cmp"
	"errors"
	"fmt"
	"strings"

	"github.com/basilar-audio/basilar/audlet"
)

// Scales lists what [Settings.Scale] can be.
const Scales = "erb, bark, mel, constant_q, erblet, reimann"

// Settings describe a bank. Zero stands for the default of any but the first four.
type Settings struct {
	RateHz           float64
	Length           int
	Scale, Prototype string
	// Spacing and Beta are in units of the scale: single mels, on the mel scale.
	Spacing, Beta float64
	MinHz, MaxHz  float64
	Channels      int
	BinsPerOctave float64
	// Floor is where a Gaussian, gammatone or Reimann filter is cut; nil for its usual one.
	Floor    *float64
	Sampling audlet.Sampling
}

func (s Settings) design() (audlet.Designer, error) {
	unit := 1.0
	if s.Scale == "mel" {
		unit = audlet.MelPerUnit
	}
	d := audlet.Design{Beta: s.Beta / unit, MinHz: s.MinHz, MaxHz: s.MaxHz, Channels: s.Channels}
	if s.Spacing != 0 {
		d.Density = unit / s.Spacing
	}
	switch s.Scale {
	case "erb":
	case "bark":
		d.Scale = audlet.Bark()
	case "mel":
		d.Scale = audlet.Mel()
	case "constant_q":
		d.Scale = audlet.ConstantQ(cmp.Or(s.BinsPerOctave, 12))
	case "erblet":
		return audlet.ERBlet{Density: d.Density, Stretch: d.Beta}, nil
	case "reimann":
		w := audlet.StandardReimann()
		w.PerOctave, w.Floor = cmp.Or(s.BinsPerOctave, w.PerOctave), *cmp.Or(s.Floor, &w.Floor)
		w.MinHz, w.MaxHz = cmp.Or(s.MinHz, w.MinHz), cmp.Or(s.MaxHz, w.MaxHz)
		return w, nil
	default:
		return nil, fmt.Errorf("there is no scale %q; use one of %s", s.Scale, Scales)
	}
	var err error
	d.Prototype, err = s.prototype()
	return d, err
}

func (s Settings) prototype() (audlet.Prototype, error) {
	p, known := audlet.NamedPrototype(s.Prototype)
	switch {
	case !known:
		return p, fmt.Errorf("there is no prototype %q; use one of %s", s.Prototype, strings.Join(audlet.PrototypeNames(), ", "))
	case s.Floor == nil:
		return p, nil
	case s.Prototype == "gauss":
		return audlet.Gauss(*s.Floor), nil
	case s.Prototype == "gammatone":
		return audlet.Gammatone(*s.Floor), nil
	}
	return p, errors.New("only gauss, gammatone and reimann filters can be truncated; the others end by themselves")
}
