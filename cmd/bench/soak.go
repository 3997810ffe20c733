package main

import (
	"cmp"
	"context"
	"encoding/json"
	"time"

	"github.com/spf13/pflag"

	"github.com/basilar-audio/basilar/engine"
	"github.com/basilar-audio/basilar/internal/bench/soak"
	"github.com/basilar-audio/basilar/internal/cli"
	"github.com/basilar-audio/basilar/internal/host/soundserver"
	"github.com/basilar-audio/basilar/internal/live"
	"github.com/basilar-audio/basilar/internal/live/control"
)

func init() {
	subcommands = append(subcommands, cli.Command{
		Name:    "soak",
		Summary: "Plays live under a heavy load of control messages, and fails if it collects garbage or grows.",
		Examples: `
			# Ten minutes on JACK; turn the speakers down, and open the page that it names
			$0 --host jack
			# A short run, for a script
			$0 --duration 10s --json`,
		Define: defineSoak,
	})
}

func defineSoak(flags *pflag.FlagSet) cli.Action {
	var o soak.Options
	flags.DurationVar(&o.Duration, "duration", 10*time.Minute, "how long to run after the warm-up, a `TIME`")
	flags.IntVar(&o.MessagesPerSecond, "messages", 200, "send `N` control messages a second")
	flags.StringVar(&o.Web, "web", "0", "serve the page on `[HOST:]PORT`; 0 is any free port")
	live.AddDeviceFlags(flags, &o.Player.Device)
	flags.IntVar(&o.Player.Channels, "channels", 0, "record and play `N` channels (default: one input, played on two)")
	flags.BoolVar(&o.Player.VirtualMic.On, "virtual-mic", false, "soak the virtual microphone, as though a call were on, in place of a device")
	asJSON := flags.Bool("json", false, "print JSON, for scripts")

	return func(ctx context.Context, call cli.Call) (err error) {
		switch o.Web, err = control.Address(o.Web); {
		case err != nil:
			return cli.Usagef("--web: %w", err)
		case len(call.Args) > 0:
			return cli.Usagef("there are only flags, and %q is not one", call.Args[0])
		case o.Duration <= 0:
			return cli.Usagef("--duration takes a time such as 10m")
		case o.MessagesPerSecond < 1 || o.MessagesPerSecond > control.MaxMessagesPerSecond:
			return cli.Usagef("--messages takes 1 to %d", control.MaxMessagesPerSecond)
		case o.Player.VirtualMic.On && o.Player.Channels > soundserver.MaxChannels:
			return cli.Usagef("--virtual-mic has one or two channels")
		case o.Player.Channels < 0 || o.Player.Channels > engine.MaxChannels:
			return cli.Usagef("--channels takes 1 to %d", engine.MaxChannels)
		}
		if err := live.CheckDeviceFlags(o.Player.Device); err != nil {
			return err
		}
		o.Player.VirtualMic.AlwaysOn = true
		report, err := soak.Run(ctx, o, call.Log)
		switch {
		case err != nil:
			return err
		case *asJSON:
			return cmp.Or(json.NewEncoder(call.Stdout).Encode(report), report.Verdict())
		}
		return cmp.Or(report.Print(call.Stdout), report.Verdict())
	}
}
