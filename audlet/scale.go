package audlet

import "math"

// A Scale says where filters lie and how wide they are. One unit is about one bandwidth.
type Scale struct {
	// Units maps Hz to the scale, and must rise. Hz is its inverse.
	Units, Hz func(float64) float64
	// BandwidthHz gives the natural width of a filter at a frequency.
	BandwidthHz func(hz float64) float64
}

// ERB returns Glasberg and Moore's scale of equivalent rectangular bandwidths,
// 9.2645·ln(1 + 0.00437·f), on which a filter is 24.7 + f/9.265 Hz wide.
func ERB() Scale {
	return Scale{
		Units:       func(hz float64) float64 { return 9.2645 * math.Log1p(0.00437*hz) },
		Hz:          func(units float64) float64 { return math.Expm1(units/9.2645) / 0.00437 },
		BandwidthHz: func(hz float64) float64 { return 24.7 + hz/9.265 },
	}
}

// Bark returns Traunmüller's scale of critical bands, 26.81·f/(1960 + f) − 0.53, with
// Zwicker and Terhardt's widths. The two part ways above 10 kHz, where the bank is less even.
func Bark() Scale {
	return Scale{
		Units:       func(hz float64) float64 { return 26.81*hz/(1960+hz) - 0.53 },
		Hz:          func(units float64) float64 { return 1960 * (units + 0.53) / max(26.28-units, 0) },
		BandwidthHz: func(hz float64) float64 { return 25 + 75*math.Pow(1+1.4e-6*hz*hz, 0.69) },
	}
}

// MelPerUnit is the size of one unit of [Mel], chosen so that one density suits every scale.
const MelPerUnit = 100

// Mel returns the scale of pitch on which 1000 Hz is 1000 mel, in units of [MelPerUnit].
// A filter is one unit wide.
func Mel() Scale {
	perNeper := 1000 / math.Log(17.0/7) / MelPerUnit
	return Scale{
		Units:       func(hz float64) float64 { return perNeper * math.Log1p(hz/700) },
		Hz:          func(units float64) float64 { return 700 * math.Expm1(units/perNeper) },
		BandwidthHz: func(hz float64) float64 { return (700 + hz) / perNeper },
	}
}

// lowestNoteHz is A0, where a scale that never reaches 0 Hz starts unless told otherwise.
const lowestNoteHz = 27.5

// ConstantQ returns the logarithmic scale with binsPerOctave units to the octave.
// A filter is one unit wide, so Q is binsPerOctave/ln 2.
func ConstantQ(binsPerOctave float64) Scale {
	return Scale{
		Units:       func(hz float64) float64 { return binsPerOctave * math.Log2(hz/lowestNoteHz) },
		Hz:          func(units float64) float64 { return lowestNoteHz * math.Exp2(units/binsPerOctave) },
		BandwidthHz: func(hz float64) float64 { return hz * math.Ln2 / binsPerOctave },
	}
}
