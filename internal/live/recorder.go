package live

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"sync/atomic"
	"time"

	"github.com/rs/zerolog"

	"github.com/basilar-audio/basilar/internal/host/sndfile"
	"github.com/basilar-audio/basilar/internal/live/audioproc"
	"github.com/basilar-audio/basilar/internal/live/control"
	"github.com/basilar-audio/basilar/ringbuf"
)

const (
	recordSlackSeconds = 10 // how far the disk may fall behind
	recordPeriod       = 100 * time.Millisecond
	recordChunkFrames  = 8192
	createDeadline     = time.Second
	// The forecast of a recording's length makes a WAV file one that can grow past 4 GiB.
	forecastSeconds = 7 * 24 * 60 * 60
)

// A recorder writes the output to a file. Nothing waits for it: what it cannot take is dropped.
type recorder struct {
	path             string
	rateHz, channels int
	log              zerolog.Logger

	ring        *ringbuf.Ring[float32]
	lostFrames  atomic.Int64
	rateChanged atomic.Bool
	stop, done  chan struct{}
}

// startRecorder returns the error of a file that cannot be created, if that is known within a second.
func startRecorder(path string, format audioproc.Format, desk *control.Desk, log zerolog.Logger) (*recorder, error) {
	r := &recorder{
		path: path, rateHz: format.RateHz, channels: format.Channels, log: log,
		ring: ringbuf.New[float32](recordSlackSeconds * format.RateHz * format.Channels),
		stop: make(chan struct{}), done: make(chan struct{}),
	}
	created, waiting := make(chan error), make(chan struct{})
	defer close(waiting)
	go func() {
		defer close(r.done)
		file, err := sndfile.CreateTake(path, sndfile.Info{
			RateHz: r.rateHz, Channels: r.channels, Frames: forecastSeconds * int64(r.rateHz),
		})
		select {
		case created <- err:
		case <-waiting:
			if err != nil {
				log.Error().Msgf("nothing is being recorded: %v", err)
			}
		}
		if err == nil {
			desk.Publish(func(reading *control.Reading) { reading.Recording = true })
			r.record(file)
			desk.Publish(func(reading *control.Reading) { reading.Recording = false })
		}
	}()
	select {
	case err := <-created:
		return r, err
	case <-time.After(createDeadline):
		return r, nil
	}
}

// feed takes frames from the tap.
func (r *recorder) feed(format audioproc.Format, frames []float32) {
	width := 1 + format.Channels
	switch count := len(frames) / width; {
	case format.RateHz != r.rateHz || format.Channels != r.channels:
		r.rateChanged.Store(true)
	case r.ring.Free() < count*r.channels:
		r.lostFrames.Add(int64(count))
	default:
		for frame := range slices.Chunk(frames, width) {
			r.ring.Write(frame[1:])
		}
	}
}

func (r *recorder) record(file *sndfile.Take) {
	frames, err := r.copyTo(file)
	if err != nil {
		r.log.Error().Msgf("the recording has stopped, and the sound goes on: %v", err)
	}
	switch path, finishErr := file.Finish(); {
	case path == "":
		r.log.Error().Msgf("the recording was lost: %v", finishErr)
	case err != nil || finishErr != nil:
		r.log.Warn().Msgf("recorded about %.1f s to %s, which may end abruptly: %v", r.seconds(frames), path, cmp.Or(finishErr, err))
	default:
		r.log.Info().Msgf("recorded %.1f s to %s", r.seconds(frames), path)
	}
	if lost := r.lostFrames.Load(); lost > 0 {
		r.log.Warn().Msgf("the recording lacks %.1f s that came faster than the disk took them", r.seconds(lost))
	}
}

// copyTo empties the ring into the file, until the stop.
func (r *recorder) copyTo(file *sndfile.Take) (frames int64, err error) {
	singles, doubles := make([]float32, recordChunkFrames*r.channels), make([]float64, recordChunkFrames*r.channels)
	for stopped := false; !stopped; {
		select {
		case <-r.stop:
			stopped = true
		case <-time.After(recordPeriod):
		}
		for n := r.ring.Read(singles); n > 0; n = r.ring.Read(singles) {
			for i, sample := range singles[:n] {
				doubles[i] = float64(sample)
			}
			if err := file.Write(doubles[:n]); err != nil {
				return frames, err
			}
			frames += int64(n / r.channels)
		}
		if r.rateChanged.Load() {
			return frames, errors.New("the sound came back at another rate or with other channels")
		}
	}
	return frames, nil
}

func (r *recorder) seconds(frames int64) float64 { return float64(frames) / float64(r.rateHz) }

// close finishes the file, unless the disk takes longer than ctx allows.
func (r *recorder) close(ctx context.Context) {
	close(r.stop)
	select {
	case <-r.done:
	case <-ctx.Done():
		r.log.Error().Msgf("the disk is too slow to finish %s; what it took is there, and plays", r.path)
	}
}
