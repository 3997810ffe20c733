package virtualmic

import (
	"fmt"

	"github.com/basilar-audio/basilar/internal/host/pipewire"
	"github.com/basilar-audio/basilar/internal/host/pulse"
	"github.com/basilar-audio/basilar/internal/host/soundserver"
)

const pipeWire, pulseAudio = "PipeWire", "PulseAudio"

// connect joins the named server, or whichever carries the sound. It asks PulseAudio first,
// because some desktops run PipeWire beside it, for video alone.
func connect(name string) (soundserver.Server, string, error) {
	if name == pipeWire {
		server, err := pipewire.Connect()
		return server, name, err
	}
	viaPulse, isPipeWire, pulseErr := pulse.Connect()
	if name == pulseAudio || pulseErr == nil && !isPipeWire {
		return viaPulse, pulseAudio, pulseErr
	}
	direct, err := pipewire.Connect()
	switch {
	case err != nil && pulseErr != nil:
		return nil, "", fmt.Errorf("the virtual microphone needs PipeWire or PulseAudio; start one (%w; %w)", err, pulseErr)
	case err != nil:
		return viaPulse, pulseAudio, nil
	case pulseErr == nil:
		viaPulse.Close()
	}
	return direct, pipeWire, nil
}
