// Package live runs a session: it keeps an audio process playing, and joins the desk to it and to
// every surface.
package live

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/rs/zerolog"

	"github.com/basilar-audio/basilar/engine"
	"github.com/basilar-audio/basilar/internal/host/pulse"
	"github.com/basilar-audio/basilar/internal/host/rtmidi"
	"github.com/basilar-audio/basilar/internal/live/audioproc"
	"github.com/basilar-audio/basilar/internal/live/control"
	"github.com/basilar-audio/basilar/internal/live/control/midi"
	"github.com/basilar-audio/basilar/internal/live/control/web"
)

const (
	closeDeadline        = 2200 * time.Millisecond // whatever the server and the disk do
	defaultRateHz        = 48_000
	validatedConfigsKept = 16
)

// Options says what a session plays, where, and who may move it.
type Options struct {
	Name   string // of Config, among the presets
	Config engine.Config
	// When File changes, Reread gives the config anew.
	File   string
	Reread func() (engine.Config, error)

	Player     audioproc.Options
	VirtualMic bool   // then Player.Device.Input names a source of the sound server
	Record     string // a file name

	// Each of these is off when empty.
	OSC, OSCFeedback, Web string
	WebToken              string
}

// A Session is playing, or trying to.
type Session struct {
	Desk *control.Desk
	// Where the surfaces listen, if they do.
	WebURL, OSCAddress string

	log         zerolog.Logger
	options     Options
	microphone  *pulse.Microphone
	midi        *midi.Surface
	spectrogram web.Spectrogram
	recorder    atomic.Pointer[recorder]
	audio       atomic.Pointer[Audio]
	validated   []engine.Config // only the desk's lock guards it

	advised sync.Once
	stop    context.CancelFunc
	workers sync.WaitGroup
}

// Audio describes the present audio process.
type Audio struct {
	PID    int
	Format audioproc.Format
	Status audioproc.Status
}

// Start returns once the stream has opened, or with the reason why it cannot. From then on the
// session rides out every failure, until Close.
func Start(ctx context.Context, options Options, log zerolog.Logger) (*Session, error) {
	s := &Session{log: log, options: options}
	s.options.Player.Tap = options.Web != "" || options.Record != ""
	s.Desk = control.NewDesk(options.Name, options.Config, s.validate, log)
	s.midi = midi.NewSurface(s.Desk, log)
	ctx, s.stop = context.WithCancel(ctx)
	if err := s.start(ctx); err != nil {
		s.Close()
		return nil, err
	}
	return s, nil
}

func (s *Session) start(ctx context.Context) error {
	if err := refuseToOverwrite(s.options.Record); err != nil {
		return err
	}
	if s.options.File != "" {
		s.watchFile(ctx)
	}
	if err := s.listen(ctx); err != nil {
		return err
	}
	if err := s.claimMicrophone(); err != nil {
		return err
	}
	first, err := s.open(ctx)
	if err != nil {
		return err
	}
	if s.options.Record != "" {
		r, err := startRecorder(s.options.Record, first.Format, s.Desk, s.log)
		if err != nil {
			first.Stop()
			return err
		}
		s.recorder.Store(r)
	}
	s.announce()
	s.workers.Go(func() { s.supervise(ctx, first) })
	return nil
}

func (s *Session) claimMicrophone() (err error) {
	if !s.options.VirtualMic {
		return nil
	}
	o := &s.options.Player
	s.microphone, err = pulse.Claim(o.Device.Input)
	o.Device.Host, o.Device.Input, o.Device.Output = "alsa", "pulse", "pulse"
	o.Device.RateHz = cmp.Or(o.Device.RateHz, defaultRateHz)
	o.Channels = cmp.Or(o.Channels, max(len(o.InputChannels), 1))
	return err
}

func (s *Session) announce() {
	if s.OSCAddress != "" {
		s.log.Info().Str("osc", s.OSCAddress).Msg("listening for OSC")
	}
	if s.WebURL != "" {
		s.log.Info().Str("url", s.WebURL).Msg("open the page at")
	}
}

// advise tells the user what to do next, once the sound has first started.
func (s *Session) advise() {
	if s.microphone != nil {
		s.log.Info().Msg(`in your call program, choose the microphone "Basilar"`)
	} else {
		s.log.Warn().Msg("wear headphones: a mic that hears the speakers will feed back")
	}
}

// Addresses returns where the surfaces listen, as one line.
func (s *Session) Addresses() string {
	if s.OSCAddress == "" {
		return s.WebURL
	}
	return strings.TrimSpace(s.WebURL + "   OSC " + s.OSCAddress)
}

// Audio returns the latest news of the audio process.
func (s *Session) Audio() Audio { return *s.audio.Load() }

// Close fades the sound out, finishes the recording and removes the virtual microphone.
func (s *Session) Close() {
	ctx, cancel := context.WithTimeout(context.Background(), closeDeadline)
	defer cancel()
	s.stop()
	s.workers.Wait()
	var cleanup sync.WaitGroup
	if r := s.recorder.Load(); r != nil {
		cleanup.Go(func() { r.close(ctx) })
	}
	if s.microphone != nil {
		if err := s.microphone.Release(ctx); err != nil {
			s.log.Warn().Msgf("if the virtual microphone is still there, the next start will replace it: %v", err)
		}
	}
	cleanup.Wait()
}

// CheckMIDI returns what is wrong with the [midi] table of the user's own config, which has that name.
func CheckMIDI(name string, config engine.Config) error {
	_, err := midi.Parse(config.MIDI(), control.Presets(name))
	return err
}

// validate designs a config here, so that the audio process is only asked for what it can build.
func (s *Session) validate(config engine.Config) error {
	if err := CheckMIDI(s.options.Name, config); err != nil {
		return err
	}
	if slices.ContainsFunc(s.validated, config.SameChain) {
		return nil
	}
	rateHz, channels := defaultRateHz, 1
	if audio := s.audio.Load(); audio != nil {
		rateHz, channels = audio.Format.RateHz, audio.Format.Channels
	}
	if _, err := engine.New(config, rateHz, channels); err != nil {
		return err
	}
	s.validated = append(s.validated[max(len(s.validated)-validatedConfigsKept, 0):], config)
	return nil
}

// open starts an audio process with the desk's settings.
func (s *Session) open(ctx context.Context) (*audioproc.Player, error) {
	var environment []string
	var err error
	o := s.options.Player
	if s.microphone != nil {
		if environment, err = s.microphone.Ensure(ctx, o.Device.RateHz, o.Channels); err != nil {
			return nil, err
		}
	}
	listener := audioproc.Listener{Tap: s.tap, MIDI: func(m rtmidi.Message) { s.midi.Obey(midi.Message(m)) }}
	p, err := audioproc.Start(ctx, o, environment, settingsOf(s.Desk.State(), false), listener)
	if err != nil {
		if s.microphone != nil && strings.Contains(err.Error(), " device") && !errors.Is(err, context.Canceled) {
			err = fmt.Errorf("the virtual microphone needs ALSA's pulse device, from libasound2-plugins: %w", err)
		}
		return nil, err
	}
	s.options.Player = p.Format.Again
	if s.microphone != nil {
		p.Format.Input, p.Format.Output = s.microphone.Source.Description, pulse.SourceName
	}
	s.audio.Store(&Audio{PID: p.PID(), Format: p.Format})
	s.Desk.Publish(func(r *control.Reading) {
		r.Input, r.Output, r.RateHz = p.Format.Input, p.Format.Output, p.Format.RateHz
		r.EngineMs = 1000 * float64(p.Format.LatencyFrames) / float64(p.Format.RateHz)
	})
	return p, nil
}

func settingsOf(state control.State, mute bool) audioproc.Settings {
	return audioproc.Settings{Config: state.Config, Loads: state.Loads, Bypass: state.Bypass, Mute: mute}
}

func (s *Session) tap(format audioproc.Format, frames []float32) {
	s.spectrogram.Feed(format.RateHz, format.Channels, frames)
	if r := s.recorder.Load(); r != nil {
		r.feed(format, frames)
	}
}
