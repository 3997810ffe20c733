package main

import (
	"context"
	"encoding/json"

	"github.com/spf13/pflag"

	"github.com/basilar-audio/basilar/internal/bench/latency"
	"github.com/basilar-audio/basilar/internal/cli"
)

const stageRounds = 20

func init() {
	subcommands = append(subcommands, cli.Command{
		Name:    "stages",
		Summary: "Breaks the time of a block down by stage, beside the floor that its FFTs set.",
		Examples: `
			# Where a transposition spends its time
			$0 --preset pitch --set pitch.semitones=7`,
		Define: defineStages,
	})
}

func defineStages(flags *pflag.FlagSet) cli.Action {
	settings := cli.AddSettings(flags, "voice")
	rateHz := flags.Int("rate", 48_000, "the sample rate in `HZ`")
	asJSON := flags.Bool("json", false, "print JSON, for scripts")

	return func(_ context.Context, call cli.Call) error {
		if len(call.Args) > 0 {
			return cli.Usagef("there are only flags, and %q is not one", call.Args[0])
		}
		config, done, err := settings.Resolve(call)
		if done {
			return err
		}
		report, err := latency.MeasureStages(config, *rateHz, stageRounds)
		switch {
		case err != nil:
			return err
		case *asJSON:
			return json.NewEncoder(call.Stdout).Encode(report)
		}
		return report.Print(call.Stdout)
	}
}
