package live

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/basilar-audio/basilar/internal/host/device"
	"github.com/basilar-audio/basilar/internal/host/rtmidi"
	"github.com/basilar-audio/basilar/internal/live/audioproc"
	"github.com/basilar-audio/basilar/internal/live/control"
)

const (
	// The watchdog counts ticks and not time, so that a pause of this process (Ctrl-Z, a laptop's
	// lid) is not taken for a stall of the other.
	watchdogTick = 100 * time.Millisecond
	stallTicks   = 13
	// PulseAudio's first callback can come nearly two seconds late.
	firstCallbackTicks = 40
	retryPeriod        = 500 * time.Millisecond
)

var errEnded = errors.New("the audio process ended")

// supervise keeps an audio process playing until ctx ends.
func (s *Session) supervise(ctx context.Context, p *audioproc.Player) {
	for p != nil {
		err := s.attend(ctx, p)
		s.midi.Unplugged()
		if ctx.Err() != nil {
			p.Stop()
			return
		}
		if errors.Is(err, errEnded) {
			s.reportLoss(fmt.Errorf("%w (%s)", err, p.Stop()))
		} else {
			s.reportLoss(err)
			p.Stop()
		}
		p = s.reconnect(ctx)
	}
}

func (s *Session) reportLoss(err error) {
	s.log.Error().Msgf("the sound was lost: %v; reconnecting", err)
	s.showLoss(err)
}

func (s *Session) showLoss(err error) {
	s.Desk.Publish(func(r *control.Reading) {
		r.Playing, r.Listening, r.Problem = false, false, fmt.Sprintf("Reconnecting: %v", err)
		r.InputDB, r.OutputDB, r.LoadPercent, r.Tuner = control.FloorDB, control.FloorDB, 0, nil
	})
}

// reconnect tries until it has a new audio process, or ctx ends.
func (s *Session) reconnect(ctx context.Context) *audioproc.Player {
	for said, wait := "", watchdogTick; sleep(ctx, wait); wait = retryPeriod {
		p, err := s.open(ctx)
		if err == nil {
			return p
		}
		if ctx.Err() == nil && err.Error() != said {
			said = err.Error()
			s.log.Warn().Msgf("still waiting: %v", err)
			s.showLoss(err)
		}
	}
	return nil
}

// attend passes the desk's changes to an audio process and its reports to the desk. It returns
// why the process is of no more use.
func (s *Session) attend(ctx context.Context, p *audioproc.Player) error {
	changed, stopWatching := s.Desk.Watch()
	defer stopWatching()
	watchdog := time.NewTicker(watchdogTick)
	defer watchdog.Stop()

	m := newMonitor(s, p)
	var queue backlog
	for patience := firstCallbackTicks; patience > 0; {
		var err error
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-watchdog.C:
			patience--
		case status, alive := <-p.Reports:
			if !alive {
				return errEnded
			}
			if status.Callbacks > m.last.Callbacks || status.Idle {
				patience = stallTicks
			}
			m.take(status)
			// JACK and the virtual microphone keep no backlog, and their delay changes with their period.
			if p.Format.Again.Device.Host != device.JACK && !p.Format.Again.VirtualMic.On && queue.grown(status, p.Format.RateHz) {
				return errors.New("a dropout left it lagging")
			}
		case state := <-p.Microphone:
			if err := m.takeMicrophone(state); err != nil {
				return err
			}
		case <-changed:
			err = s.apply(p, m)
		}
		if err != nil {
			return errors.New("the audio process does not answer")
		}
	}
	return errors.New("the sound server or device has stopped")
}

func (s *Session) apply(p *audioproc.Player, m *monitor) error {
	if err := p.Apply(s.settings(), m.last); err != nil || !p.Format.Again.MIDI.On {
		return err
	}
	for _, message := range s.midi.Feedback() {
		if err := p.SendMIDI(rtmidi.Message(message)); err != nil {
			return err
		}
	}
	return nil
}
