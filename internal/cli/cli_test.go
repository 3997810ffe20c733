package cli_test

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/spf13/pflag"

	"github.com/basilar-audio/basilar/internal/cli"
)

var play = cli.Command{
	Name: "play", Summary: "Plays.", Examples: "$0 --check",
	Define: func(flags *pflag.FlagSet) cli.Action {
		settings := cli.AddSettings(flags, "denoise")
		return func(_ context.Context, call cli.Call) error {
			if _, done, err := settings.Resolve(call); done {
				return err
			}
			call.Log.Info().Msg("playing")
			return errors.New("cannot play\x1b[2J " + strings.Join(call.Args, "+"))
		}
	},
}

func TestCommandLines(t *testing.T) {
	t.Chdir(t.TempDir())
	config := "latency = 10\n[pitch]\nsemitones = 3\npan = 0.5\n"
	if err := errors.Join(os.WriteFile("my.toml", []byte(config), 0o644), os.WriteFile("bad.toml", []byte("\nx = 1"), 0o644),
		os.WriteFile("empty.toml", nil, 0o644)); err != nil {
		t.Fatal(err)
	}
	model, _ := filepath.Abs("absent.model")
	program := cli.Command{Name: "box", Subcommands: []cli.Command{play}}
	for _, c := range []struct {
		line           string
		status         int
		stdout, stderr string // parts between |, or nothing at all
	}{
		{"--help", 0, "play      Plays.", ""},
		{"--version", 0, "Basilar 0.", ""},
		{"", 2, "", "box: name a command: play (see box --help)"},
		{"plya --check", 2, "", `unknown command "plya"`},
		{"play -h", 0, "Examples:\n  box play --check|--print-config", ""},
		{"play --loud", 2, "", "box play: unknown flag: --loud"},
		{"play a --preset PITCH b -- --c", 1, "", `"message":"playing"|box play: cannot play` + "\uFFFD[2J a+b+--c\n"},
		{"play --check", 0, "ok: denoise at 20ms", ""},
		{"play --check --preset voise", 2, "", `did you mean "voice"?`},
		{"play --check --config bad.toml", 1, "", "bad.toml: line 2: "},
		{"play --check --config absent.toml", 1, "", "absent.toml: no such file"},
		{"play --check --config empty.toml", 0, "ok: denoise", "empty.toml is empty"},
		{"play --check --latency 1ms", 2, "", "the least is 4ms"},
		{"play --check --set denoise.depth_db", 2, "", "KEY=VALUE"},
		{"play --check --set denoise.model=absent.model", 1, "", model},
		{"play --check --set pitch.semitones=3", 2, "", "pitch.semitones has no effect|--preset pitch"},
		{"play --check --config my.toml", 0, "ok: denoise at 10ms", "warn|my.toml: pitch.semitones has no effect"},
		{"play --check --preset voice --set chain=denoise", 0, "ok: denoise", ""},
		{"play --print-config --set pitch.semitones=-2,5 --config my.toml --preset voice", 0, `"10ms"|semitones = -2.5|pan = 0.5|"keep"`, ""},
		{"play --print-config --latency 8 --config my.toml --preset pitch", 0, `latency = "8ms"`, ""},
	} {
		var stdout, stderr strings.Builder
		if status := program.Run(t.Context(), strings.Fields(c.line), &stdout, &stderr); status != c.status {
			t.Errorf("%s: status %d, want %d", c.line, status, c.status)
		}
		for _, stream := range [][2]string{{stdout.String(), c.stdout}, {stderr.String(), c.stderr}} {
			for want := range strings.SplitSeq(stream[1], "|") {
				if got := stream[0]; !strings.Contains(got, want) || want == "" && got != "" {
					t.Errorf("%s: got %q, want %q", c.line, got, want)
				}
			}
		}
	}
}
