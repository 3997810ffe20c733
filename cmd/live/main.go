// Live plays a microphone or an instrument through the engine.
package main

import (
	"context"
	"os"

	"github.com/spf13/pflag"

	"github.com/basilar-audio/basilar/internal/cli"
	"github.com/basilar-audio/basilar/internal/live"
	"github.com/basilar-audio/basilar/internal/live/audioproc"
	"github.com/basilar-audio/basilar/internal/live/control/terminal"
)

var command = cli.Command{
	Summary: "Denoises or transposes live sound, and lets keys, MIDI, OSC and a web page play it.",
	Build:   audioproc.Build(),
	Examples: `
		# Denoise the default microphone into headphones
		$0
		# Offer the denoised voice to call programs as the microphone "Basilar"
		$0 --virtual-mic
		# A guitar on the second input, two semitones down, with a page of controls
		$0 --host jack --input-channel 2 --preset pitch --set pitch.semitones=-2 --latency 10ms --web
		# A config that reloads on save, a pedal board, OSC, and a recording
		$0 --config stage.toml --midi-from FCB --osc 9000 --record show.flac`,
	Define: func(set *pflag.FlagSet) cli.Action { return defineFlags(set).run },
}

func main() {
	audioproc.Serve()
	cli.Main(command)
}

func (f *flags) run(ctx context.Context, call cli.Call) error {
	if err := f.check(call.Args); err != nil {
		return err
	}
	if f.list {
		return listDevices(call.Stdout)
	}
	if done, err := f.resolveConfig(call); done {
		return err
	}
	var screen *terminal.Screen
	if !f.plain && terminal.Available(os.Stdin, os.Stderr) {
		screen = terminal.NewScreen(os.Stdin, os.Stderr, cli.Colour(os.Stderr))
		call.Log = call.Log.Output(screen)
	}
	session, err := live.Start(ctx, f.Options, call.Log)
	if err != nil {
		if ctx.Err() != nil {
			return nil // to be stopped is this program's normal end, however early
		}
		return err
	}
	defer session.Close()
	if screen != nil {
		return screen.Run(ctx, session.Desk, session.Addresses())
	}
	if f.statusPeriod > 0 {
		go session.LogStatus(ctx, f.statusPeriod)
	}
	session.LogChanges(ctx)
	return nil
}
