package audioproc

import (
	"errors"
	"io"
	"os"
	"runtime/metrics"
	"sync"
	"sync/atomic"
	"time"

	"github.com/basilar-audio/basilar/internal/host/rtmidi"
)

const (
	statusPeriod     = 40 * time.Millisecond
	idlePeriod       = 250 * time.Millisecond // of a pump that has nothing to carry
	tapPeriod        = 20 * time.Millisecond
	midiPeriod       = 3 * time.Millisecond
	midiSourcePeriod = 250 * time.Millisecond
	tapChunkSamples  = 1 << 14
)

// pumps are the goroutines that carry news to the parent. Each has its own pipe and may block
// on it, which costs that news and nothing else. None allocates.
type pumps struct {
	stop    chan struct{}
	running sync.WaitGroup

	refusedChains     atomic.Int64
	midiSourcePresent atomic.Bool
}

func (c *child) startPumps(reports io.Writer) {
	resting := func() bool { return c.microphone != nil && !c.microphone.Capturing() }
	c.every(statusPeriod, c.statusPump(reports), resting)
	if c.callback.tap != nil {
		c.every(tapPeriod, c.tapPump(os.NewFile(tapFD, "tap")), resting)
	}
	if c.midiIn != nil {
		// It never rests: any port may be patched in by hand.
		c.every(midiPeriod, c.midiPump(os.NewFile(midiFD, "midi")), func() bool { return false })
	}
}

// every calls pump each period, and once more at the stop. A pump ignores a failed
// write: it means that the parent has gone, which the command loop sees too.
func (p *pumps) every(period time.Duration, pump func(), resting func() bool) {
	ticker := time.NewTicker(period)
	p.running.Go(func() {
		defer pump()
		for rested := false; ; pump() {
			if now := resting(); now && !rested {
				ticker.Reset(idlePeriod)
				rested = true
			} else if !now && rested {
				ticker.Reset(period)
				rested = false
			}
			select {
			case <-ticker.C:
			case <-p.stop:
				return
			}
		}
	})
}

func (c *child) statusPump(to io.Writer) func() {
	var line wire[Status]
	var asked, realTime bool
	var failure error
	var failureText Text
	// Unlike runtime.ReadMemStats, this does not stop the world.
	counts := []metrics.Sample{{Name: "/gc/cycles/automatic:gc-cycles"}, {Name: "/gc/heap/allocs:bytes"}}
	metrics.Read(counts)
	collections, allocated := counts[0].Value.Uint64(), counts[1].Value.Uint64()
	return func() {
		audio, meters := c.callback, c.callback.engine.Meters()
		callbacks := audio.times.Count()
		if callbacks > 0 && !asked {
			asked, realTime = true, c.stream.AskForRealTime()
		}
		if err := audio.engine.Err(); !errors.Is(err, failure) {
			if failure, failureText = err, (Text{}); err != nil {
				failureText = newText(err.Error())
			}
		}
		metrics.Read(counts)
		_ = line.write(to, Status{
			Callbacks: callbacks, Frames: audio.frames.Load(), Dropouts: c.stream.Dropouts(),
			Busy: time.Duration(audio.busy.Load()), Times: audio.times.Times(),
			CallbackFrames: audio.size.Load(), DeviceDelay: c.stream.Delay(),
			InputPeak: meters.InputPeak, OutputPeak: meters.OutputPeak, Sung: meters.Sung, Failure: failureText,
			RealTime: realTime, Idle: c.microphone != nil && !audio.running.Load(), MIDISourcePresent: c.midiSourcePresent.Load(),
			TapLostFrames: audio.tapsLost.Load(), RefusedChains: c.refusedChains.Load(),
			Collections:    counts[0].Value.Uint64() - collections,
			AllocatedBytes: counts[1].Value.Uint64() - allocated,
		})
	}
}

func (c *child) tapPump(to io.Writer) func() {
	chunk := make([]float32, tapChunkSamples)
	return func() {
		for n := c.callback.tap.Read(chunk); n > 0; n = c.callback.tap.Read(chunk) {
			_, _ = to.Write(bytesOf(chunk[:n]))
		}
	}
}

func (c *child) midiPump(to io.Writer) func() {
	var line wire[rtmidi.Message]
	c.midiSourcePresent.Store(c.midiIn.Follow())
	followed := time.Now()
	return func() {
		if time.Since(followed) > midiSourcePeriod {
			c.midiSourcePresent.Store(c.midiIn.Follow())
			followed = time.Now()
		}
		for message, ok := c.midiIn.Next(); ok; message, ok = c.midiIn.Next() {
			_ = line.write(to, message)
		}
	}
}
