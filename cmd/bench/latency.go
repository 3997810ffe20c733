package main

import (
	"cmp"
	"context"
	"encoding/json"
	"slices"
	"time"

	"github.com/spf13/pflag"

	"github.com/basilar-audio/basilar/engine"
	"github.com/basilar-audio/basilar/internal/bench/latency"
	"github.com/basilar-audio/basilar/internal/cli"
	"github.com/basilar-audio/basilar/internal/host/device"
	"github.com/basilar-audio/basilar/internal/live"
)

const maxCallbackFrames = 8192

func init() {
	subcommands = append(subcommands, cli.Command{
		Name:    "latency",
		Summary: "Measures the delay and the callback time of every preset, or a device's round trip.",
		Examples: `
			# One preset, in stereo, on a tight budget
			$0 --preset pitch --set pitch.semitones=7 --latency 10ms --channels 2 --frames 64
			# With a cable from the first output to the first input
			$0 --loopback --host jack --json`,
		Define: defineLatency,
	})
}

func defineLatency(flags *pflag.FlagSet) cli.Action {
	settings := cli.AddSettings(flags, "denoise")
	flags.Lookup("preset").DefValue = "each in turn"
	var plan latency.Plan
	flags.IntSliceVar(&plan.CallbackFrames, "frames", []int{64, 128, 256, 512}, "the `SIZES` of callback")
	flags.IntVar(&plan.Channels, "channels", 1, "process `N` channels")
	flags.DurationVar(&plan.Duration, "duration", 10*time.Second, "how much sound to time for each row, a `TIME`")
	loopback := flags.Bool("loopback", false, "first play noise through a device, and measure its round trip")
	var request device.Request
	live.AddDeviceFlags(flags, &request)
	asJSON := flags.Bool("json", false, "print JSON, for scripts")

	return func(ctx context.Context, call cli.Call) error {
		if err := checkLatencyFlags(flags, call.Args, plan, request, *loopback); err != nil {
			return err
		}
		subjects, err := latencySubjects(flags, settings, call, *loopback)
		if len(subjects) == 0 {
			return err
		}
		var roundTrip *latency.Loopback
		if plan.RateHz = cmp.Or(request.RateHz, 48_000); *loopback {
			call.Log.Info().Msg("playing noise at -30 dB on the first output, and listening for it on the first input")
			if roundTrip, err = latency.MeasureLoopback(ctx, request); err != nil {
				return err
			}
			plan.RateHz = roundTrip.RateHz
		}
		report, err := plan.Measure(ctx, subjects)
		switch report.Loopback = roundTrip; {
		case err != nil:
			return err
		case *asJSON:
			return json.NewEncoder(call.Stdout).Encode(report)
		}
		return report.Print(call.Stdout)
	}
}

func checkLatencyFlags(flags *pflag.FlagSet, args []string, plan latency.Plan, request device.Request, loopback bool) error {
	switch {
	case len(args) > 0:
		return cli.Usagef("there are only flags, and %q is not one", args[0])
	case len(plan.CallbackFrames) == 0 || slices.Min(plan.CallbackFrames) < 1 || slices.Max(plan.CallbackFrames) > maxCallbackFrames:
		return cli.Usagef("--frames takes sizes from 1 to %d", maxCallbackFrames)
	case plan.Channels < 1 || plan.Channels > engine.MaxChannels:
		return cli.Usagef("--channels takes 1 to %d", engine.MaxChannels)
	case plan.Duration <= 0:
		return cli.Usagef("--duration takes a time such as 10s")
	case !loopback && slices.ContainsFunc([]string{"host", "input", "output", "buffer"}, flags.Changed):
		return cli.Usagef("a device is only used with --loopback")
	}
	return live.CheckDeviceFlags(request)
}

// latencySubjects returns the config that the flags name, or else every preset under the flags.
// It returns none if the command should end.
func latencySubjects(flags *pflag.FlagSet, settings *cli.Settings, call cli.Call, onlyOne bool) ([]latency.Subject, error) {
	if onlyOne || slices.ContainsFunc([]string{"preset", "config", "check", "print-config"}, flags.Changed) {
		config, done, err := settings.Resolve(call)
		if done {
			return nil, err
		}
		return []latency.Subject{{Name: cmp.Or(settings.File, settings.Preset), Config: config}}, nil
	}
	var subjects []latency.Subject
	for _, name := range engine.Presets() {
		config, err := settings.Over(name)
		if err != nil {
			return nil, err
		}
		subjects = append(subjects, latency.Subject{Name: name, Config: config})
	}
	return subjects, nil
}
