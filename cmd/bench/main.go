// Bench measures the engine and its filter banks.
package main

import (
	"github.com/basilar-audio/basilar/internal/cli"
	"github.com/basilar-audio/basilar/internal/live/audioproc"
)

// subcommands has an entry from the init function of each file beside this one.
var subcommands []cli.Command

func main() {
	audioproc.Serve() // for the soak
	cli.Main(cli.Command{
		Summary: "Measures Basilar: its latency, its speed and its filter banks.",
		Build:   audioproc.Build(),
		Usage:   []string{"COMMAND [flags]"},
		Examples: `
			# Delay and callback time of every preset
			$0 latency
			# The frame bounds of a mel bank, for a script
			$0 bank --scale mel --json`,
		Subcommands: subcommands,
	})
}
