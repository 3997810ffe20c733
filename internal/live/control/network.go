package control

import (
	"fmt"
	"net"
	"strconv"
	"strings"
	"time"

	"github.com/rs/zerolog"
	"golang.org/x/time/rate"
)

// The limits on what arrives over a network.
const (
	MaxMessageBytes      = 8192
	MaxMessagesPerSecond = 1000
)

// NewLimiter returns a limiter that passes MaxMessagesPerSecond, and a second's worth at once.
func NewLimiter() *rate.Limiter { return rate.NewLimiter(MaxMessagesPerSecond, MaxMessagesPerSecond) }

// Sparing returns a logger that drops all but three lines in five seconds, for complaints
// about a controller that may send hundreds a second.
func Sparing(log zerolog.Logger) zerolog.Logger {
	return log.Sample(&zerolog.BurstSampler{Burst: 3, Period: 5 * time.Second})
}

// Address completes "9000" or ":9000" to an address on loopback, and checks any other HOST:PORT.
func Address(text string) (string, error) {
	full := text
	if !strings.Contains(text, ":") {
		full = ":" + text
	}
	host, port, err := net.SplitHostPort(full)
	if err == nil {
		_, err = strconv.ParseUint(port, 10, 16)
	}
	if err != nil {
		return "", fmt.Errorf("%q is not a PORT or a HOST:PORT, such as 9000 or 127.0.0.1:9000", text)
	}
	if host == "" {
		host = "127.0.0.1"
	}
	return net.JoinHostPort(host, port), nil
}
