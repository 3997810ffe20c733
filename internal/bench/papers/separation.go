package papers

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/tphakala/simd/f64"

	"github.com/basilar-audio/basilar/audlet"
	"github.com/basilar-audio/basilar/internal/synth"
)

const (
	separationRateHz = 22050
	// maskRangeDB is the paper's threshold of −25 dB, taken from the voice's strongest coefficient.
	maskRangeDB = 25
	// separationSteps ends the iteration where a bank is barely a frame.
	separationSteps = 100
	// comparableDB is how near two SDRs must be to count as alike.
	comparableDB = 2.5
)

// The indices of a scoreboard.
const (
	reversedGammatone = iota
	audletGammatone
	audletHann
	stftHann
)

var (
	systemNames  = [...]string{"trev_gfb", "Audlet_gfb", "Audlet_hann", "STFT_hann"}
	redundancies = [...]float64{1.1, 1.5, 4}
	betas        = [...]float64{1, 1.0 / 6}
)

type score struct{ sdr, sar float64 }

// A scoreboard is by redundancy, system and β. The STFT has no β, and fills both places.
type scoreboard [len(redundancies)][len(systemNames)][len(betas)]score

var publishedScores = scoreboard{
	{{{0.1, 3.2}, {5.8, 9.2}}, {{4.7, 8.5}, {10.7, 19.0}}, {{4.7, 7.6}, {11.8, 18.3}}, {{-1.7, 0.5}, {-1.7, 0.5}}},
	{{{2.4, 5.7}, {8.5, 13.5}}, {{6.9, 12.5}, {11.1, 20.5}}, {{7.0, 11.1}, {12.8, 20.1}}, {{2.4, 9.2}, {2.4, 9.2}}},
	{{{7.0, 12.0}, {10.7, 18.9}}, {{9.0, 18.3}, {11.4, 21.6}}, {{11.1, 19.4}, {13.1, 21.7}}, {{11.4, 20.5}, {11.4, 20.5}}},
}

type separator struct {
	voice, music, mixture []float64
	scores                scoreboard
	unconverged           []string
}

func separation(ctx context.Context, o Options) ([]Table, error) {
	voice, music, description, err := o.sources(ctx)
	if err != nil {
		return nil, err
	}
	s := &separator{voice: voice, music: music, mixture: synth.Add(voice, music)}
	for beta := range betas {
		for _, system := range []int{audletGammatone, audletHann} {
			if err := s.runAudlet(ctx, system, beta); err != nil {
				return nil, err
			}
		}
	}
	s.runSTFT()

	table := Table{
		Title:   "Audlet Table 3: a voice separated from music by a binary mask",
		Columns: []string{"SDR dB, β = 1", "SDR dB, β = 1/6", "SAR dB, β = 1", "SAR dB, β = 1/6"},
		Notes: []string{
			description + ", mixed at one level. The paper has other recordings.",
			"The ratios allow the voice one gain; the paper's, from PEASS, allow a filter. We lack that toolbox, so the",
			"perceptual scores OPS and TPS are left out.",
		},
	}
	if len(s.unconverged) > 0 {
		table.Notes = append(table.Notes, fmt.Sprintf("Stopped unconverged after %d steps: %s.",
			separationSteps, strings.Join(s.unconverged, "; ")))
	}
	for r, redundancy := range redundancies {
		for system, name := range systemNames {
			ours, theirs := s.scores[r][system], publishedScores[r][system]
			table.add(fmt.Sprintf("%s at %g", name, redundancy),
				figure("%.1f", ours[0].sdr).beside(theirs[0].sdr), figure("%.1f", ours[1].sdr).beside(theirs[1].sdr),
				figure("%.1f", ours[0].sar).beside(theirs[0].sar), figure("%.1f", ours[1].sar).beside(theirs[1].sar))
		}
	}
	return []Table{table, s.scores.conclusions()}, nil
}

// runAudlet fills in one system at one β; for the gammatone, its time-reversed rival too.
func (s *separator) runAudlet(ctx context.Context, system, beta int) error {
	design := audlet.Design{Density: 6, Beta: betas[beta], MinHz: 20, MaxHz: 10_000}
	if system == audletGammatone {
		design.Prototype = audlet.Gammatone(1e-5)
	}
	painless, err := audlet.New(design, separationRateHz, len(s.voice))
	if err != nil {
		return err
	}
	for r, redundancy := range redundancies {
		bank, err := painless.Downsample(audlet.Sampling{Redundancy: redundancy, Unchecked: true})
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return err
		}
		t := bank.NewTransform()
		occupied := audlet.Loudest(bank.Spectrogram(t.Analyse(nil, s.voice)), maskRangeDB)
		c := t.Analyse(nil, s.mixture)
		c.Scale(occupied, 1, 0)
		estimate, _, err := t.SynthesiseIteratively(nil, c, audlet.Iteration{Tolerance: 1e-6, MaxSteps: separationSteps})
		if errors.Is(err, audlet.ErrNoConvergence) {
			s.unconverged = append(s.unconverged, fmt.Sprintf("%s at %g, β = %.2g", systemNames[system], redundancy, betas[beta]))
		}
		s.scores[r][system][beta] = s.score(estimate)
		if system == audletGammatone {
			s.scores[r][reversedGammatone][beta] = s.score(t.SynthesiseReversed(nil, c))
		}
	}
	return nil
}

func (s *separator) runSTFT() {
	for r, redundancy := range redundancies {
		transform := newSTFT(len(s.voice), redundancy)
		_, energy := transform.analyse(s.voice)
		c, _ := transform.analyse(s.mixture)
		c.Scale(audlet.Loudest(energy, maskRangeDB), 1, 0)
		result := s.score(transform.synthesise(c))
		s.scores[r][stftHann] = [...]score{result, result}
	}
}

// score splits an estimate into its projection on the voice, its further projection on the
// music, and the artefacts that are left (Vincent, Gribonval and Févotte's measures).
func (s *separator) score(estimate []float64) score {
	vv, vm, mm := f64.SumOfSquares(s.voice), f64.DotProduct(s.voice, s.music), f64.SumOfSquares(s.music)
	ev, em, total := f64.DotProduct(estimate, s.voice), f64.DotProduct(estimate, s.music), f64.SumOfSquares(estimate)
	target := ev * ev / vv
	sources := target
	if apart := mm - vm*vm/vv; apart > 1e-12*mm {
		interference := em - ev*vm/vv
		sources += interference * interference / apart
	}
	ratioDB := func(part float64) float64 { return 10 * math.Log10(max(part, 1e-30*vv)/max(total-part, 1e-30*vv)) }
	return score{ratioDB(target), ratioDB(sources)}
}

// conclusions counts the cases in which each of the paper's four holds by SDR, here and in its table.
func (b *scoreboard) conclusions() Table {
	table := Table{
		Title:   "Audlet section 5.2.2: the four conclusions, by SDR",
		Columns: []string{"cases that agree", "of"},
		Notes:   []string{"A conclusion holds if more than two thirds of its cases agree."},
	}
	ours, theirs := b.agreement(), publishedScores.agreement()
	for i, claim := range []string{
		"exact synthesis beats time reversal",
		fmt.Sprintf("Hann is within %g dB of gammatone", comparableDB),
		"β = 1/6 beats β = 1",
		fmt.Sprintf("the STFT trails Audlet_hann at 1.1 and 1.5, and is within %g dB at 4", comparableDB),
	} {
		verdict := "holds: "
		if 3*ours[i].agreeing <= 2*ours[i].cases {
			verdict = "does not hold: "
		}
		table.add(verdict+claim, figure("%.0f", ours[i].agreeing).beside(theirs[i].agreeing), figure("%.0f", ours[i].cases))
	}
	return table
}

type tally struct{ agreeing, cases float64 }

func (t *tally) count(agrees bool) {
	if t.cases++; agrees {
		t.agreeing++
	}
}

func (b *scoreboard) agreement() (tallies [4]tally) {
	for r, row := range b {
		for beta := range betas {
			hann, stft := row[audletHann][beta].sdr, row[stftHann][beta].sdr
			tallies[0].count(row[audletGammatone][beta].sdr > row[reversedGammatone][beta].sdr)
			tallies[1].count(math.Abs(hann-row[audletGammatone][beta].sdr) <= comparableDB)
			if r < len(b)-1 {
				tallies[3].count(stft < hann)
			} else {
				tallies[3].count(math.Abs(stft-hann) <= comparableDB)
			}
		}
		for _, system := range row[:stftHann] {
			tallies[2].count(system[1].sdr > system[0].sdr)
		}
	}
	return tallies
}
