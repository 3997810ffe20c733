// Package pulse makes a virtual microphone on PulseAudio or PipeWire, through their pactl command.
package pulse

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"strings"
	"time"
)

const commandDeadline = 3 * time.Second

func command(ctx context.Context, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(ctx, "pactl", args...)
	cmd.Env = append(os.Environ(), "LC_ALL=C") // its words are parsed
	cmd.SysProcAttr = attributes()
	return cmd
}

func pactl(ctx context.Context, args ...string) (string, error) {
	ctx, cancel := context.WithTimeout(ctx, commandDeadline)
	defer cancel()
	out, err := command(ctx, args...).Output()
	var exit *exec.ExitError
	switch {
	case err == nil:
		return string(out), nil
	case errors.Is(err, exec.ErrNotFound):
		return "", errors.New("the virtual microphone needs pactl; install pulseaudio-utils, which serves PipeWire too")
	case ctx.Err() != nil:
		return "", errors.New("the sound server does not answer; restart PulseAudio or PipeWire")
	case errors.As(err, &exit):
		said, _, _ := strings.Cut(string(exit.Stderr), "\n")
		return "", fmt.Errorf("pactl %s: %s; check that PulseAudio or pipewire-pulse is running", args[0], said)
	}
	return "", err
}

// A record holds the fields and properties of one thing that pactl lists. Its index is under "#".
type record map[string]string

func list(ctx context.Context, things string) ([]record, error) {
	out, err := pactl(ctx, "list", things)
	return parseRecords(out), err
}

// parseRecords reads headings like "Source #3", each followed by indented lines like
// "Name: mic" and `device.class = "monitor"`.
func parseRecords(text string) []record {
	var records []record
	for line := range strings.Lines(text) {
		_, index, isHeading := strings.Cut(line, " #")
		separator := ":"
		if strings.HasPrefix(line, "\t\t") {
			separator = " = "
		}
		key, value, isField := strings.Cut(strings.TrimSpace(line), separator)
		switch indented := strings.HasPrefix(line, "\t"); {
		case !indented && isHeading:
			records = append(records, record{"#": strings.TrimSpace(index)})
		case indented && isField && len(records) > 0:
			records[len(records)-1][key] = strings.Trim(value, ` "`)
		}
	}
	return records
}

// A Source is something that the server can record from.
type Source struct {
	Name, Description string
	index             string
}

// Sources returns those of the server, or an error if there is no server.
func Sources(ctx context.Context) ([]Source, error) {
	records, err := list(ctx, "sources")
	sources := make([]Source, len(records))
	for i, r := range records {
		sources[i] = Source{r["Name"], r["Description"], r["#"]}
	}
	return sources, err
}

// Ours reports whether the source carries our own output.
func (s Source) Ours() bool { return s.Name == SourceName || s.Name == sinkName+".monitor" }
