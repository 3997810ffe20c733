package main

import (
	"context"

	"github.com/spf13/pflag"

	"github.com/basilar-audio/basilar/internal/cli"
	"github.com/basilar-audio/basilar/internal/render"
)

// study holds the flags that work on a single file: separation by a guide, and the picture.
type study struct {
	guide   render.Guide
	picture render.Picture
	flags   *pflag.FlagSet
}

func addStudy(flags *pflag.FlagSet) *study {
	s := &study{flags: flags}
	flags.StringVar(&s.guide.Path, "guide", "", "in place of the effects, keep only the times and frequencies that `FILE` occupies")
	flags.Float64Var(&s.guide.RangeDB, "guide-range", 35, "the guide occupies what is within `DB` of its loudest place")
	flags.StringVar(&s.guide.Remainder, "remainder", "", "write what --guide leaves out to `FILE`; the two sum to the input")
	flags.StringVar(&s.picture.Path, "plot", "", "draw the spectrograms before and after in a PNG `FILE`")
	flags.BoolVar(&s.picture.Reassigned, "reassigned", false, "sharpen --plot by reassignment")
	return s
}

// run does the jobs, with whatever the flags add to them.
func (s *study) run(ctx context.Context, options render.Options, jobs []render.Job, progress *render.Progress) (err error) {
	if err := s.check(len(jobs)); err != nil {
		return err
	}
	if s.picture.Path != "" {
		if err := s.picture.Check(jobs[0]); err != nil {
			return err
		}
	}
	if s.guide.Path != "" {
		err = options.Separate(ctx, jobs[0], s.guide)
	} else {
		err = options.Run(ctx, jobs, progress)
	}
	if err != nil || s.picture.Path == "" {
		return err
	}
	return s.picture.Draw(ctx, jobs[0])
}

func (s *study) check(jobs int) error {
	given := s.flags.Changed
	for _, name := range []string{"guide", "remainder", "plot"} {
		if path, _ := s.flags.GetString(name); given(name) && (path == "" || jobs > 1) {
			return cli.Usagef("--%s needs a file name, and a single input", name)
		}
	}
	for _, pair := range [][2]string{{"remainder", "guide"}, {"guide-range", "guide"}, {"reassigned", "plot"}} {
		if given(pair[0]) && !given(pair[1]) {
			return cli.Usagef("--%s needs --%s", pair[0], pair[1])
		}
	}
	for _, name := range []string{"preset", "config", "set", "latency", "keep-delay", "chunk"} {
		if given("guide") && given(name) {
			return cli.Usagef("--guide runs no effects, so --%s does not apply; render the result in a second step", name)
		}
	}
	if !(s.guide.RangeDB > 0 && s.guide.RangeDB <= 200) {
		return cli.Usagef("--guide-range must be above 0 and at most 200 dB, not %g", s.guide.RangeDB)
	}
	return nil
}
