package main

import (
	"fmt"
	"io"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/basilar-audio/basilar/internal/cli"
	"github.com/basilar-audio/basilar/internal/host/device"
	"github.com/basilar-audio/basilar/internal/host/soundserver"
	"github.com/basilar-audio/basilar/internal/host/virtualmic"
)

// listDevices fails unless there is a device to record from and one to play on, or a source for calls.
func listDevices(to io.Writer) error {
	devices, err := device.List()
	device.Shutdown()
	sources := serverSources()
	if err != nil && len(sources) == 0 {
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
	if len(sources) > 0 {
		text.WriteString("\nSOURCE FOR --virtual-mic\tDESCRIPTION\n")
		for _, s := range sources {
			if !s.Derived {
				fmt.Fprintf(&text, "%s\t%s\n", cli.Printable(s.Name), cli.Printable(s.Description))
			}
		}
	}
	table := tabwriter.NewWriter(to, 0, 0, 2, ' ', 0)
	_, _ = io.WriteString(table, text.String()) // Flush reports the error
	return table.Flush()
}

// serverSources returns none if there is no desktop sound server, as on most machines with JACK, or if it is frozen.
func serverSources() []soundserver.Source {
	found := make(chan []soundserver.Source, 1)
	go func() {
		sources, _ := virtualmic.Sources()
		found <- sources
	}()
	select {
	case sources := <-found:
		return sources
	case <-time.After(3 * time.Second):
		return nil
	}
}
