package live

import (
	"fmt"
	"math"
	"time"

	"github.com/basilar-audio/basilar/internal/live/audioproc"
	"github.com/basilar-audio/basilar/internal/live/control"
)

const (
	meterFallDBPerSecond = 40
	loadSeconds          = 0.5 // the time constant of the load figure
	dropoutLogPeriod     = 10 * time.Second

	loopedProblem = "muted: the microphone is gone, and the sound server is feeding us our own output; plug it in again"
	failedProblem = "%v; the dry sound is playing, so choose a preset to start afresh"
)

// A monitor turns the reports of one audio process into readings, and into words when they matter.
type monitor struct {
	*Session
	format audioproc.Format
	pid    int
	last   audioproc.Status
	looped bool

	unloggedDropouts int64
	dropoutsLoggedAt time.Time
}

func newMonitor(s *Session, p *audioproc.Player) *monitor {
	return &monitor{Session: s, format: p.Format, pid: p.PID()}
}

func (m *monitor) setLooped(looped bool) {
	if looped && !m.looped {
		m.log.Error().Msg(loopedProblem)
	} else if m.looped && !looped {
		m.log.Info().Msg("the microphone is back")
	}
	m.looped = looped
}

func (m *monitor) take(now audioproc.Status) {
	if now.Callbacks == 0 {
		return
	}
	m.audio.Store(&Audio{m.pid, m.format, now})
	m.publish(now)
	m.tell(now)
	m.last = now
}

func (m *monitor) publish(now audioproc.Status) {
	seconds := float64(now.Frames-m.last.Frames) / float64(m.format.RateHz)
	level := func(beforeDB, peak float64) float64 {
		return max(20*math.Log10(peak), beforeDB-meterFallDBPerSecond*seconds, control.FloorDB)
	}
	m.Desk.Publish(func(r *control.Reading) {
		r.Playing, r.Problem = true, ""
		if m.looped {
			r.Problem = loopedProblem
		} else if now.Failure != (audioproc.Text{}) {
			r.Problem = fmt.Sprintf(failedProblem, now.Failure)
		}
		r.InputDB, r.OutputDB = level(r.InputDB, now.InputPeak), level(r.OutputDB, now.OutputPeak)
		r.DeviceMs = 1000 * now.DeviceDelay.Seconds()
		r.Dropouts += now.Dropouts - m.last.Dropouts
		if seconds > 0 {
			load := 100 * (now.Busy - m.last.Busy).Seconds() / seconds
			r.LoadPercent += (load - r.LoadPercent) * -math.Expm1(-seconds/loadSeconds)
		}
	})
}

func (m *monitor) tell(now audioproc.Status) {
	first := m.last.Callbacks == 0
	if first {
		m.log.Info().Str("input", m.format.Input).Str("output", m.format.Output).Int("rate_hz", m.format.RateHz).
			Int("channels", m.format.Channels).Bool("real_time", now.RealTime).Msg("playing")
		m.advised.Do(m.advise)
	}
	if source := m.format.Again.MIDI.Source; source != "" && (first || now.MIDISourcePresent != m.last.MIDISourcePresent) {
		if now.MIDISourcePresent {
			m.log.Info().Msgf("MIDI: connected to %q", source)
		} else {
			m.log.Warn().Msgf("MIDI: waiting for a port whose name contains %q", source)
		}
	}
	if now.Failure != m.last.Failure && now.Failure != (audioproc.Text{}) {
		m.log.Error().Msgf(failedProblem, now.Failure)
	}
	if now.RefusedChains > m.last.RefusedChains {
		m.log.Error().Msg("the new chain could not be built, so the old one plays on; check the files that it names")
	}
	if now.Collections > m.last.Collections {
		m.log.Warn().Msg("the audio process had to free the memory of old chains, which can cause a dropout")
	}
	if r := m.recorder.Load(); r != nil {
		r.lostFrames.Add(now.TapLostFrames - m.last.TapLostFrames)
	}
	m.unloggedDropouts += now.Dropouts - m.last.Dropouts
	if m.unloggedDropouts > 0 && time.Since(m.dropoutsLoggedAt) > dropoutLogPeriod {
		m.log.Warn().Int64("count", m.unloggedDropouts).Msg("dropouts; if they go on, use a larger --buffer or JACK period")
		m.unloggedDropouts, m.dropoutsLoggedAt = 0, time.Now()
	}
}
