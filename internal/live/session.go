// Package live runs a session: it keeps an audio process playing, and joins the desk to it and to
// every surface.
package live

import (
	"cmp"
	"context"
	"io"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/rs/zerolog"

	"github.com/basilar-audio/basilar/engine"
	"github.com/basilar-audio/basilar/internal/host/rtmidi"
	"github.com/basilar-audio/basilar/internal/host/sndfile"
	"github.com/basilar-audio/basilar/internal/host/virtualmic"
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

	// With the virtual microphone, Player.Device.Input names a source of the sound server.
	Player audioproc.Options
	Record string // a file name

	Saved *Saved // what an earlier run left, and the flags did not override; may be nil

	// Each of these is off when empty.
	SavePath              string
	OSC, OSCFeedback, Web string
	WebToken              string
}

// A Session is playing, or trying to.
type Session struct {
	Desk *control.Desk
	// Where the surfaces listen, if they do.
	WebURL, OSCAddress string

	log            zerolog.Logger
	options        Options
	again          audioproc.Options // for the next audio process
	claim          io.Closer         // on the virtual microphone
	lastMicrophone atomic.Pointer[string]
	inputFound     atomic.Bool // the input that the command line named has been seen
	midi           *midi.Surface
	spectrogram    web.Spectrogram
	recorder       atomic.Pointer[recorder]
	audio          atomic.Pointer[Audio]
	validated      []engine.Config // only the desk's lock guards it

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
	s.options.Player.VirtualMic.AlwaysOn = options.Player.VirtualMic.AlwaysOn || options.Record != ""
	s.again = s.options.Player
	s.lastMicrophone.Store(new(string))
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
	if err := sndfile.RefuseToOverwrite(s.options.Record); err != nil {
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
	if channels := s.options.Player.InputChannels; s.options.SavePath != "" {
		s.workers.Go(func() { s.keepSaved(ctx, channels) })
	}
	s.workers.Go(func() { s.supervise(ctx, first) })
	return nil
}

func (s *Session) claimMicrophone() (err error) {
	if !s.options.Player.VirtualMic.On {
		return nil
	}
	if s.claim, err = virtualmic.Claim(); err != nil {
		return err
	}
	s.Desk.Publish(func(r *control.Reading) { r.VirtualMic = true })
	saved := s.options.Saved
	if saved == nil {
		saved = &Saved{Input: control.DefaultInput}
	}
	s.Desk.RenameInput(control.DefaultInput, cmp.Or(s.options.Player.Device.Input, saved.Input))
	s.lastMicrophone.Store(&saved.LastMicrophone)
	if s.Desk.SetMute(saved.Mute); saved.Mute {
		s.log.Warn().Msg("the microphone is muted, as it was left")
	}
	if saved.Preset == "" {
		return nil
	}
	s.Desk.SetBypass(saved.Bypass)
	return s.Desk.Restore(saved.Preset, saved.Config)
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
	if s.claim != nil {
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
	if r := s.recorder.Load(); r != nil {
		r.close(ctx)
	}
	if s.claim != nil {
		_ = s.claim.Close() // it holds no data
	}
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
	listener := audioproc.Listener{Tap: s.tap, MIDI: func(m rtmidi.Message) { s.midi.Obey(midi.Message(m)) }}
	p, err := audioproc.Start(ctx, s.again, s.settings(), listener)
	if err != nil {
		return nil, err
	}
	s.again = p.Format.Again
	s.audio.Store(&Audio{PID: p.PID(), Format: p.Format})
	s.Desk.Publish(func(r *control.Reading) {
		r.Input, r.Output, r.RateHz = p.Format.Input, p.Format.Output, p.Format.RateHz
		r.EngineMs = 1000 * float64(p.Format.LatencyFrames) / float64(p.Format.RateHz)
	})
	return p, nil
}

func (s *Session) settings() audioproc.Settings {
	state := s.Desk.State()
	return audioproc.Settings{Config: state.Sounding(), Loads: state.Loads, Bypass: state.Bypass, Mute: state.Mute, Microphone: s.choice(state.Input)}
}

func (s *Session) tap(format audioproc.Format, frames []float32) {
	s.spectrogram.Feed(format.RateHz, format.Channels, frames)
	if r := s.recorder.Load(); r != nil {
		r.feed(format, frames)
	}
}
