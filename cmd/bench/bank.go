package main

import (
	"context"
	"encoding/json"
	"math"
	"strings"

	"github.com/spf13/pflag"

	"github.com/basilar-audio/basilar/audlet"
	"github.com/basilar-audio/basilar/internal/bench/bankreport"
	"github.com/basilar-audio/basilar/internal/cli"
	"github.com/basilar-audio/basilar/internal/plot"
)

func init() {
	subcommands = append(subcommands, cli.Command{
		Name:    "bank",
		Summary: "Designs a filter bank, and measures its frame bounds, its round trip and its speed.",
		Usage:   []string{"[flags]"},
		Examples: `
			# Two Blackman filters per Bark, with a picture
			$0 --scale bark --prototype blackman --spacing 0.5 --fmax 16000 --plot bark.png
			# A gammatone bank that aliases, and is inverted by iteration
			$0 --prototype gammatone --fmax 20000 --redundancy 2`,
		Define: defineBank,
	})
}

func defineBank(flags *pflag.FlagSet) cli.Action {
	var s bankreport.Settings
	flags.Float64Var(&s.RateHz, "rate", 48_000, "the sample rate in `HZ`")
	flags.IntVar(&s.Length, "length", 96_000, "the signal's length in `SAMPLES`")
	flags.StringVar(&s.Scale, "scale", "erb", "the scale or named design, by `NAME`: "+bankreport.Scales)
	flags.StringVar(&s.Prototype, "prototype", "hann", "the filters' `SHAPE`: "+strings.Join(audlet.PrototypeNames(), ", "))
	flags.Float64Var(&s.Spacing, "spacing", 0, "the step between centres in `UNITS` of the scale (default 1, or 100 mel)")
	flags.IntVar(&s.Channels, "channels", 0, "exactly `N` channels, both edges included, in place of --spacing")
	flags.Float64Var(&s.Beta, "beta", 0, "the bandwidth in `UNITS` of the scale (default 1, or 100 mel)")
	flags.Float64Var(&s.MinHz, "fmin", 0, "the lowest centre in `HZ`")
	flags.Float64Var(&s.MaxHz, "fmax", 0, "the highest centre in `HZ` (default Nyquist)")
	flags.Float64Var(&s.BinsPerOctave, "bins-per-octave", 0, "`N` filters an octave (default 12 for constant_q, 23.9 for reimann)")
	floor := flags.Float64("truncate", 0, "cut the filters at this `PART` of their peak (default 1e-5 for gauss, 1e-3 for gammatone)")
	flags.Float64Var(&s.Sampling.Redundancy, "redundancy", 0, "downsample to about `R` values a sample (default painless)")
	flags.Float64Var(&s.Sampling.Factor, "factor", 0, "downsample every inner band by `D`")
	flags.BoolVar(&s.Sampling.Uniform, "uniform", false, "give all bands one factor")
	whole := flags.Bool("whole", false, "round the factors down to divisors of the length")
	picture := flags.String("plot", "", "draw the filters, their sum and their duals in a PNG `FILE`")
	asJSON := flags.Bool("json", false, "print JSON, for scripts")

	return func(_ context.Context, call cli.Call) error {
		if err := checkBankFlags(flags, call.Args, s.Scale); err != nil {
			return err
		}
		if flags.Changed("truncate") {
			s.Floor = floor
		}
		if *whole {
			s.Sampling.Rounding = audlet.Whole
		} else if s.Sampling.Redundancy == 0 && s.Sampling.Factor == 0 {
			s.Sampling.Rounding = audlet.Fast
		}
		report, err := s.Measure()
		if err == nil && flags.Changed("plot") {
			err = plot.Save(*picture, plot.Bank(report.Bank)...)
		}
		switch {
		case err != nil:
			return err
		case *asJSON:
			return json.NewEncoder(call.Stdout).Encode(report)
		}
		return report.Print(call.Stdout)
	}
}

// checkBankFlags refuses what would otherwise be taken for a default, or have no effect.
func checkBankFlags(flags *pflag.FlagSet, args []string, scale string) error {
	if len(args) > 0 {
		return cli.Usagef("there are only flags, and %q is not one", args[0])
	}
	for _, name := range []string{"rate", "spacing", "beta", "fmax", "bins-per-octave", "redundancy", "factor"} {
		if value, _ := flags.GetFloat64(name); flags.Changed(name) && (!(value > 0) || math.IsInf(value, 1)) {
			return cli.Usagef("--%s must be a positive number, not %g", name, value)
		}
	}
	idle := map[string]string{
		"erb": "bins-per-octave", "bark": "bins-per-octave", "mel": "bins-per-octave",
		"erblet":  "bins-per-octave prototype channels fmin fmax truncate",
		"reimann": "prototype channels spacing beta",
	}
	for name := range strings.FieldsSeq(idle[scale]) {
		if flags.Changed(name) {
			return cli.Usagef("--%s does not apply to --scale %s", name, scale)
		}
	}
	return nil
}
