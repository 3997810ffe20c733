package latency

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/basilar-audio/basilar/internal/cli"
)

// Print writes the report as a table.
func (r Report) Print(to io.Writer) error {
	width := len("baseline")
	for _, t := range r.Baselines {
		width = max(width, len(t.Name))
	}
	for _, row := range r.Rows {
		width = max(width, len(row.Name))
	}
	var out strings.Builder
	const columns = "%-*s %6s %7s %8s %9s %7s %7s %7s %7s %6s %7s\n"
	line := func(t Timing, stated, measured string) {
		us := func(x float64) string { return fmt.Sprintf("%.0f", x) }
		fmt.Fprintf(&out, columns, width, cli.Printable(t.Name), fmt.Sprint(t.CallbackFrames), stated, measured, us(t.DeadlineUs),
			us(t.MedianUs), us(t.P99Us), us(t.P999Us), us(t.WorstUs), fmt.Sprintf("%.1f", t.LoadPercent), fmt.Sprintf("%.3g", t.Allocations))
	}
	fmt.Fprintf(&out, "%d Hz, %d-channel. Delays are in ms, and callback times in µs.\n\n", r.RateHz, r.Channels)
	fmt.Fprintf(&out, columns, width, "preset", "frames", "stated", "measured", "deadline", "median", "p99", "p99.9", "worst", "load %", "allocs")
	for _, row := range r.Rows {
		measured := fmt.Sprintf("%.2f", r.ms(row.MeasuredFrames))
		if !row.Exact {
			measured = "~" + measured
		}
		line(row.Timing, fmt.Sprintf("%.2f", r.ms(row.StatedFrames)), measured)
	}
	out.WriteString("\nBaselines: one FFT and its inverse each hop, and nothing else.\n")
	for _, t := range r.Baselines {
		line(t, "", "")
	}
	if slices.ContainsFunc(r.Rows, func(row Row) bool { return !row.Exact }) {
		out.WriteString("\n~ The effect changes the waveform, so this is the delay of its envelope.\n")
	}
	if l := r.Loopback; l != nil {
		fmt.Fprintf(&out, "\nRound trip from %q to %q: %d frames, %.2f ms", l.Output, l.Input, l.Frames, l.Ms)
		if l.ReportedMs > 0 {
			fmt.Fprintf(&out, " (the host reports %.2f ms)", l.ReportedMs)
		}
		fmt.Fprintf(&out, ".\nWith %s, a listener hears the sound %.2f ms late.\n",
			cli.Printable(r.Rows[0].Name), l.Ms+r.ms(r.Rows[0].MeasuredFrames))
	}
	_, err := io.WriteString(to, out.String())
	return err
}

func (r Report) ms(frames int) float64 { return 1000 * float64(frames) / float64(r.RateHz) }
