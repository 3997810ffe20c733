package main

import (
	"context"
	"fmt"
	"io"
	"strings"
	"text/tabwriter"

	"github.com/basilar-audio/basilar/internal/cli"
	"github.com/basilar-audio/basilar/internal/host/device"
	"github.com/basilar-audio/basilar/internal/host/pulse"
)

// listDevices prints nothing, and fails, unless there is a device to record from and one to play on.
func listDevices(ctx context.Context, to io.Writer) error {
	devices, err := device.List()
	device.Shutdown()
	if err != nil {
		return err
	}
	route, _ := device.Request{}.Find() // if it fails, nothing is marked
	var text strings.Builder
	text.WriteString("HOST\tNAME\tINPUTS\tOUTPUTS\tRATE\tDEFAULT\n")
	for _, d := range devices {
		var roles []string
		if d == route.Input {
			roles = append(roles, "input")
		}
		if d == route.Output {
			roles = append(roles, "output")
		}
		fmt.Fprintf(&text, "%s\t%s\t%d\t%d\t%d\t%s\n", d.Host, cli.Printable(d.Name), d.Inputs, d.Outputs, d.RateHz, strings.Join(roles, ", "))
	}
	if sources, _ := pulse.Sources(ctx); len(sources) > 0 { // most machines with JACK have no such server
		text.WriteString("\nSOURCE FOR --virtual-mic\tDESCRIPTION\n")
		for _, s := range sources {
			if !s.Ours() {
				fmt.Fprintf(&text, "%s\t%s\n", cli.Printable(s.Name), cli.Printable(s.Description))
			}
		}
	}
	table := tabwriter.NewWriter(to, 0, 0, 2, ' ', 0)
	_, _ = io.WriteString(table, text.String()) // Flush reports the error
	return table.Flush()
}
