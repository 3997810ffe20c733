package live

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/rs/zerolog"

	"github.com/basilar-audio/basilar/engine"
	"github.com/basilar-audio/basilar/internal/live/control"
)

const (
	savedVersion = 1
	savePeriod   = 300 * time.Millisecond // a slider that is being dragged is not written at every step
)

// Saved is what the virtual microphone keeps from one run to the next. The file is this, as JSON.
type Saved struct {
	Version        int    `json:"version"`
	Input          string `json:"input"`           // a source's name, or "default"
	LastMicrophone string `json:"last_microphone"` // that the default led to
	InputChannels  []int  `json:"input_channels"`
	Preset         string `json:"preset"`
	TOML           string `json:"config"`
	Bypass         bool   `json:"bypass"`
	Mute           bool   `json:"mute"`

	Config engine.Config `json:"-"`
}

// SavedPath returns where the file is, or "" if the user has no home.
func SavedPath() string {
	folder := os.Getenv("XDG_STATE_HOME")
	if !filepath.IsAbs(folder) {
		home, err := os.UserHomeDir()
		if err != nil {
			return ""
		}
		folder = filepath.Join(home, ".local", "state")
	}
	return filepath.Join(folder, "basilar", "microphone.json")
}

// LoadSaved returns nil if nothing was saved. A file that cannot be used is set aside, with a warning.
func LoadSaved(path string, log zerolog.Logger) *Saved {
	data, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	var saved Saved
	if err == nil {
		err = saved.decode(data)
	}
	if err == nil {
		return &saved
	}
	aside := path + ".damaged-" + time.Now().Format("20060102-150405")
	if os.Rename(path, aside) != nil {
		aside = path
	}
	log.Warn().Msgf("the saved settings cannot be used, so this run starts from the defaults: %v; the file is now %s", err, aside)
	return nil
}

func (s *Saved) decode(data []byte) error {
	switch err := json.Unmarshal(data, s); {
	case err != nil:
		return fmt.Errorf("they are damaged (%w)", err)
	case s.Version != savedVersion:
		return fmt.Errorf("they are of version %d, and this release reads version %d", s.Version, savedVersion)
	case s.Preset == "" || s.Input == "" || len(s.InputChannels) > 2 || slices.ContainsFunc(s.InputChannels, func(c int) bool { return c < 1 }):
		return errors.New("they are damaged")
	}
	if err := s.Config.Decode([]byte(s.TOML)); err != nil {
		return err
	}
	_, err := engine.New(s.Config, defaultRateHz, 1)
	return errors.Join(err, CheckMIDI(s.Preset, s.Config))
}

// keepSaved writes the file whenever the settings have changed, and when ctx ends.
func (s *Session) keepSaved(ctx context.Context, inputChannels []int) {
	changed, stop := s.Desk.Watch()
	defer stop()
	var written []byte
	for warned := false; ; sleep(ctx, savePeriod) {
		select {
		case <-ctx.Done():
		case <-changed:
		}
		ending, state := ctx.Err() != nil, s.Desk.State()
		saved := Saved{
			Version: savedVersion, Input: state.Input, LastMicrophone: *s.lastMicrophone.Load(), InputChannels: inputChannels,
			Preset: state.Preset, TOML: string(state.Config.Encode()), Bypass: state.Bypass, Mute: state.Mute,
		}
		if !s.choice(state.Input).Exact { // a slip in --input must not outlive this run
			saved.Input = control.DefaultInput
			if s.options.Saved != nil && state.Input != control.DefaultInput {
				saved.Input = s.options.Saved.Input
			}
		}
		if data, _ := json.MarshalIndent(saved, "", "  "); !bytes.Equal(data, written) { // these types always marshal
			if err := replaceFile(s.options.SavePath, append(data, '\n')); err == nil {
				written = data
			} else if !warned {
				warned = true
				s.log.Warn().Msgf("the settings will be forgotten at the exit: %v; check XDG_STATE_HOME", err)
			}
		}
		if ending {
			return
		}
	}
}

// replaceFile leaves the old contents or the new, whenever the power fails.
func replaceFile(path string, data []byte) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		return err
	}
	file, err := os.OpenFile(path+".new", os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o600)
	if err != nil {
		return err
	}
	_, err = file.Write(data)
	if err = errors.Join(err, file.Sync(), file.Close()); err == nil {
		return os.Rename(file.Name(), path)
	}
	_ = os.Remove(file.Name())
	return err
}
