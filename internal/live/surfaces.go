package live

import (
	"context"
	"fmt"
	"math"
	"net"
	"os"
	"time"

	"github.com/basilar-audio/basilar/internal/live/control"
	"github.com/basilar-audio/basilar/internal/live/control/osc"
	"github.com/basilar-audio/basilar/internal/live/control/web"
)

const (
	filePeriod      = 100 * time.Millisecond
	changeLogPeriod = 500 * time.Millisecond
)

// listen starts the surfaces that were asked for.
func (s *Session) listen(ctx context.Context) error {
	o := s.options
	if o.OSC != "" {
		socket, err := net.ListenPacket("udp", o.OSC)
		if err != nil {
			return fmt.Errorf("%w; give --osc another port, or an address of this machine", err)
		}
		context.AfterFunc(ctx, func() { _ = socket.Close() })
		s.OSCAddress = socket.LocalAddr().String()
		s.workers.Go(func() { osc.Serve(socket, s.Desk, s.log) })
	}
	if o.OSCFeedback != "" {
		controller, err := net.Dial("udp", o.OSCFeedback)
		if err != nil {
			return fmt.Errorf("%w; give --osc-feedback the controller's address", err)
		}
		context.AfterFunc(ctx, func() { _ = controller.Close() })
		s.workers.Go(func() { osc.Report(ctx, controller, s.Desk) })
	}
	if o.Web != "" {
		listener, err := net.Listen("tcp", o.Web)
		if err != nil {
			return fmt.Errorf("%w; give --web another port, or an address of this machine", err)
		}
		host, _, _ := net.SplitHostPort(o.Web) // Listen has checked it
		gate := web.NewGate(host, listener.Addr().(*net.TCPAddr).AddrPort(), o.WebToken)
		s.WebURL = gate.URL()
		s.workers.Go(func() { web.NewServer(s.Desk, &s.spectrogram, gate).Serve(ctx, listener) })
	}
	return nil
}

// watchFile reloads the config once its file has changed and then stood still. It polls, which
// works alike for editors that write in place or rename, for links, and on network disks.
func (s *Session) watchFile(ctx context.Context) {
	path, reread := s.options.File, s.options.Reread
	loaded, err := os.Stat(path)
	if err != nil || !loaded.Mode().IsRegular() {
		return // a pipe can be read only once
	}
	go func() { // not waited for, as a disk can hang
		for seen := loaded; sleep(ctx, filePeriod); {
			now, _ := os.Stat(path) // nil while it is missing
			if sameVersion(now, seen) && !sameVersion(now, loaded) {
				loaded = now
				config, err := reread()
				if err == nil {
					err = s.Desk.Reload(config)
				}
				if err != nil {
					s.log.Error().Msgf("not reloaded, and the sound goes on unchanged: %v", err)
				} else {
					s.log.Info().Msgf("reloaded %s", path)
				}
			}
			seen = now
		}
	}()
}

func sameVersion(a, b os.FileInfo) bool {
	if a == nil || b == nil {
		return a == b
	}
	return os.SameFile(a, b) && a.Size() == b.Size() && a.ModTime().Equal(b.ModTime())
}

// LogChanges is the surface for when there is no screen: it logs what the others do, until ctx ends.
func (s *Session) LogChanges(ctx context.Context) {
	changed, stop := s.Desk.Watch()
	defer stop()
	logged := map[string]string{}
	for {
		select {
		case <-ctx.Done():
			return
		case <-changed:
		}
		state, news := s.Desk.State(), []any(nil)
		note := func(key, value string) {
			if logged[key] != value {
				logged[key], news = value, append(news, key, value)
			}
		}
		note("preset", state.Preset)
		note("bypass", fmt.Sprint(state.Bypass))
		note("mute", fmt.Sprint(state.Mute))
		for _, p := range state.Config.Parameters() {
			note(p.Name, control.Text(state.Config, p))
		}
		if len(news) > 0 {
			s.log.Info().Fields(news).Msg("settings")
			sleep(ctx, changeLogPeriod)
		}
	}
}

// LogStatus logs the levels, latency, load and dropouts each period, until ctx ends.
func (s *Session) LogStatus(ctx context.Context, period time.Duration) {
	tenths := func(x float64) float64 { return math.Round(10*x) / 10 }
	for wait := min(period, time.Second); sleep(ctx, wait); wait = period {
		if r := s.Desk.Reading(); r.Playing {
			s.log.Info().Float64("input_db", tenths(r.InputDB)).Float64("output_db", tenths(r.OutputDB)).
				Float64("latency_ms", tenths(r.EngineMs+r.DeviceMs)).Float64("engine_ms", tenths(r.EngineMs)).
				Float64("load_percent", tenths(r.LoadPercent)).Int64("dropouts", r.Dropouts).Msg("status")
		}
	}
}

// sleep reports whether the time passed before ctx ended.
func sleep(ctx context.Context, duration time.Duration) bool {
	select {
	case <-ctx.Done():
		return false
	case <-time.After(duration):
		return true
	}
}
