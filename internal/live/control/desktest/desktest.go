// Package desktest makes desks for the tests of surfaces.
package desktest

import (
	"fmt"
	"testing"

	"github.com/rs/zerolog"

	"github.com/basilar-audio/basilar/engine"
	"github.com/basilar-audio/basilar/internal/live/control"
)

// New returns a desk with no sound behind it, whose own config is the given TOML.
func New(t testing.TB, toml string) *control.Desk {
	t.Helper()
	config, err := engine.Preset("identity")
	if err == nil {
		err = config.Decode([]byte(toml))
	}
	if err != nil {
		t.Fatal(err)
	}
	return control.NewDesk("own.toml", config, func(engine.Config) error { return nil }, zerolog.Nop())
}

// Snapshot returns all of a desk's settings as text.
func Snapshot(desk *control.Desk) string {
	s := desk.State()
	return fmt.Sprintf("preset %s, load %d, bypass %t, mute %t, input %s\n%s", s.Preset, s.Loads, s.Bypass, s.Mute, s.Input, s.Config.Encode())
}
