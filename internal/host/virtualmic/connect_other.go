//go:build !linux

package virtualmic

import (
	"errors"

	"github.com/basilar-audio/basilar/internal/host/soundserver"
)

func connect(string) (soundserver.Server, string, error) {
	return nil, "", errors.New("the virtual microphone is for Linux; here, play into a loopback device with --output")
}
