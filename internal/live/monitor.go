package live

import (
	"fmt"
	"math"
	"time"

	"github.com/basilar-audio/basilar/internal/host/virtualmic"
	"github.com/basilar-audio/basilar/internal/live/audioproc"
	"github.com/basilar-audio/basilar/internal/live/control"
)

const (
	meterFallDBPerSecond = 40
	loadSeconds          = 0.5             // the time constant of the load figure
	stalledAfter         = 3 * time.Second // a Bluetooth headset can take that long to wake
	dropoutLogPeriod     = 10 * time.Second

	silentProblem  = "sending silence: %s"
	stalledProblem = "the microphone delivers no sound; check it in the system's settings, or choose another"
	failedProblem  = "%v; the dry sound is playing, so reset the preset or choose another"
)

// A monitor turns the reports of one audio process into readings, and into words when they matter.
type monitor struct {
	*Session
	format     audioproc.Format
	pid        int
	last       audioproc.Status
	announced  bool
	microphone virtualmic.State
	flowingAt  time.Time // when sound last passed, or was not expected to

	unloggedDropouts int64
	dropoutsLoggedAt time.Time
}

func newMonitor(s *Session, p *audioproc.Player) *monitor {
	return &monitor{Session: s, format: p.Format, pid: p.PID()}
}

func (m *monitor) take(now audioproc.Status) {
	// The virtual microphone is ready once it has reported, sound or no sound.
	if now.Callbacks == 0 && m.microphone.Source.Name == "" && m.microphone.Problem == "" {
		return
	}
	if now.Callbacks > m.last.Callbacks || !m.microphone.Capturing || m.flowingAt.IsZero() {
		m.flowingAt = time.Now()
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
	muted := m.Desk.State().Mute
	m.Desk.Publish(func(r *control.Reading) {
		r.Playing, r.Problem = true, m.problem(now)
		r.InputDB, r.OutputDB = level(r.InputDB, now.InputPeak), level(r.OutputDB, now.OutputPeak)
		if muted { // the engine measures before the mute
			r.OutputDB = control.FloorDB
		}
		if r.Tuner = nil; now.Sung.Tracking {
			r.Tuner = new(control.NewTuner(now.Sung))
		}
		r.DeviceMs = 1000 * now.DeviceDelay.Seconds()
		r.Dropouts += now.Dropouts - m.last.Dropouts
		if m.format.Again.VirtualMic.On && !m.microphone.Capturing {
			r.InputDB, r.OutputDB, r.LoadPercent, r.Tuner = control.FloorDB, control.FloorDB, 0, nil
		} else if seconds > 0 {
			load := 100 * (now.Busy - m.last.Busy).Seconds() / seconds
			r.LoadPercent += (load - r.LoadPercent) * -math.Expm1(-seconds/loadSeconds)
		}
	})
}

func (m *monitor) problem(now audioproc.Status) string {
	switch {
	case m.microphone.Problem != "":
		return fmt.Sprintf(silentProblem, m.microphone.Problem)
	case m.microphone.Capturing && !m.flowingAt.IsZero() && time.Since(m.flowingAt) > stalledAfter:
		return stalledProblem
	case now.Failure != (audioproc.Text{}):
		return fmt.Sprintf(failedProblem, now.Failure)
	}
	return ""
}

func (m *monitor) tell(now audioproc.Status) {
	first := !m.announced
	if m.announced = true; first {
		m.log.Info().Str("input", m.Desk.Reading().Input).Str("output", m.format.Output).Int("rate_hz", m.format.RateHz).
			Int("channels", m.format.Channels).Bool("real_time", now.RealTime).Msg("playing")
		m.advised.Do(m.advise)
	}
	if source := m.format.Again.MIDI.Source; source != "" && (first || now.MIDISourcePresent != m.last.MIDISourcePresent) {
		if now.MIDISourcePresent {
			m.log.Info().Msgf("MIDI: connected to %q", source)
		} else {
			m.midi.Unplugged()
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
		remedy := "use a larger --buffer or JACK period"
		if m.format.Again.VirtualMic.On {
			remedy = "close busy programs, or allow real-time priority"
		}
		m.log.Warn().Int64("count", m.unloggedDropouts).Msg("dropouts; if they go on, " + remedy)
		m.unloggedDropouts, m.dropoutsLoggedAt = 0, time.Now()
	}
}
