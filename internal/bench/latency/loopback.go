package latency

import (
	"context"
	"fmt"
	"math"
	"runtime/debug"
	"time"

	"github.com/basilar-audio/basilar/internal/dsp/fft"
	"github.com/basilar-audio/basilar/internal/host/device"
	"github.com/basilar-audio/basilar/internal/synth"
	"github.com/basilar-audio/basilar/ringbuf"
)

const (
	probeRMS         = 0.03 // -30 dBFS
	longestRoundTrip = 600 * time.Millisecond
	loopbackDeadline = 20 * time.Second
	// Unrelated sound correlates by about 1/√length, and by chance by up to five times that.
	leastSignificance = 12
)

// A Loopback is the round trip from a device's first output to its first input.
type Loopback struct {
	Input  string  `json:"input"`
	Output string  `json:"output"`
	RateHz int     `json:"rate_hz"`
	Frames int     `json:"round_trip_frames"`
	Ms     float64 `json:"round_trip_ms"`
	// ReportedMs is what the host says that it is, or 0.
	ReportedMs float64 `json:"reported_ms"`
}

// MeasureLoopback plays a loop of noise until it has twice running come back with one delay.
// It shuts PortAudio down, so a process can call it once.
func MeasureLoopback(ctx context.Context, request device.Request) (*Loopback, error) {
	defer device.Shutdown()
	route, err := request.Find()
	if err != nil {
		return nil, err
	}
	stream, err := route.Open(1, 1)
	if err != nil {
		return nil, err
	}
	period := fft.CeilPowerOfTwo(int((longestRoundTrip + 4*request.Buffer).Seconds() * float64(stream.RateHz)))
	probe := synth.Noise(3, period, probeRMS)
	// With room for the whole run, no frame is lost and the recording keeps in step with the loop.
	heard := ringbuf.New[float32](int(loopbackDeadline.Seconds()) * stream.RateHz)
	defer debug.SetGCPercent(debug.SetGCPercent(-1))
	played := 0
	err = stream.Start(func(out, in []float32) {
		heard.Write(in)
		for i := range out {
			out[i], played = float32(probe[played]), (played+1)%period
		}
	})
	if err != nil {
		return nil, err
	}
	frames, found := steadyLag(ctx, heard, probe)
	if ctx.Err() != nil {
		return nil, ctx.Err()
	} else if !found {
		return nil, fmt.Errorf("no steady signal came back in %v; connect the first output of %q to the first input of %q, "+
			"by a cable or with jack_connect", loopbackDeadline, route.Output.Name, route.Input.Name)
	}
	return &Loopback{
		route.Input.Name, route.Output.Name, stream.RateHz,
		frames, 1000 * float64(frames) / float64(stream.RateHz), 1000 * stream.Delay().Seconds(),
	}, nil
}

func steadyLag(ctx context.Context, heard *ringbuf.Ring[float32], probe []float64) (frames int, found bool) {
	ctx, cancel := context.WithTimeout(ctx, loopbackDeadline)
	defer cancel()
	singles, doubles := make([]float32, len(probe)), make([]float64, len(probe))
	for previous := -1; ctx.Err() == nil; time.Sleep(20 * time.Millisecond) {
		if heard.Len() < len(probe) {
			continue
		}
		heard.Read(singles)
		for i, sample := range singles {
			doubles[i] = float64(sample)
		}
		lag, likeness := bestLag(doubles, probe)
		if likeness*math.Sqrt(float64(len(probe))) < leastSignificance {
			lag = -1
		} else if lag == previous {
			return lag, true
		}
		previous = lag
	}
	return 0, false
}
