package mask

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/basilar-audio/basilar/audlet"
)

func init() {
	Register(Definition{
		Name: "eq",
		Help: "Equalises with a gain curve in Hz and dB, without shifting the phase.",
		Parameters: WithBank(
			Parameter{
				Name: "curve", Kind: Text, Update: Fixed, DefaultText: "1000:0",
				Help: "Points as Hz:dB, such as \"80:-12, 200:0, 5000:3\", joined on a logarithmic axis and level beyond.",
			},
			Parameter{Name: "amount", Min: 0, Max: 2, Default: 1, Help: "Multiplies the curve's decibels."},
			Parameter{Name: "gain_db", Unit: "dB", Min: -60, Max: 24, Help: "Raises or lowers every frequency."},
		),
		// On a shorter block, the taper roughens a bass note that lies on a slope of the curve.
		Needs: Needs{Block: 2 * editBlock, Predict: true, Limit: true},
		New:   newEqualiser,
	})
}

type equaliser struct {
	settings       Settings
	gains          *audlet.Gains
	curveDB, bands []float64
	amount, gainDB float64 // that the gains were last set for
}

func newEqualiser(stream Stream, settings Settings) (Effect, error) {
	points, err := parseCurve(settings.Text("curve"))
	if err != nil {
		return nil, err
	}
	bank, err := NewBank(stream, ChosenDesign(settings))
	if err != nil {
		return nil, err
	}
	e := &equaliser{settings: settings, gains: bank.NewGains(), bands: make([]float64, bank.Bands())}
	for k := range bank.Bands() {
		e.curveDB = append(e.curveDB, points.at(bank.CentreHz(k)))
	}
	return e, nil
}

func (e *equaliser) Process(block *Block) {
	amount, gainDB := e.settings.Number("amount"), e.settings.Number("gain_db")
	if amount != e.amount || gainDB != e.gainDB {
		e.amount, e.gainDB = amount, gainDB
		for k, db := range e.curveDB {
			e.bands[k] = amplitude(amount*db + gainDB)
		}
		e.gains.Set(e.bands)
	}
	for _, spectrum := range block.Spectra {
		e.gains.Apply(spectrum)
	}
}

func (e *equaliser) Reset() {}

// A curve is at least one point, in rising order of frequency.
type curve []point

type point struct{ hz, db float64 }

const minCurveDB, maxCurveDB = -120, 40

func parseCurve(text string) (curve, error) {
	var points curve
	for field := range strings.SplitSeq(text, ",") {
		hzText, dbText, _ := strings.Cut(field, ":")
		hz, hzErr := strconv.ParseFloat(strings.TrimSpace(hzText), 64)
		db, dbErr := strconv.ParseFloat(strings.TrimSpace(dbText), 64)
		switch field = strings.TrimSpace(field); {
		case hzErr != nil || dbErr != nil:
			return nil, fmt.Errorf("the curve takes points as Hz:dB between commas, such as \"200:-6, 4000:3\", not %q", field)
		case !(hz > 0) || math.IsInf(hz, 1) || !(db >= minCurveDB && db <= maxCurveDB):
			return nil, fmt.Errorf("the curve's point %q needs a frequency above 0 and a gain from %d to %d dB",
				field, minCurveDB, maxCurveDB)
		case slices.ContainsFunc(points, func(p point) bool { return p.hz == hz }):
			return nil, fmt.Errorf("the curve has two points at %g Hz; keep one", hz)
		}
		points = append(points, point{hz, db})
	}
	slices.SortFunc(points, func(a, b point) int { return cmp.Compare(a.hz, b.hz) })
	return points, nil
}

// at returns the gain in dB at a frequency.
func (c curve) at(hz float64) float64 {
	switch i := slices.IndexFunc(c, func(p point) bool { return p.hz > hz }); i {
	case -1:
		return c[len(c)-1].db
	case 0:
		return c[0].db
	default:
		below, above := c[i-1], c[i]
		return below.db + (above.db-below.db)*math.Log(hz/below.hz)/math.Log(above.hz/below.hz)
	}
}

func amplitude(db float64) float64 { return math.Exp(db * math.Ln10 / 20) }
