// Package osc moves the desk by Open Sound Control over UDP, and reports its changes.
package osc

import (
	"context"
	"errors"
	"fmt"
	"math"
	"net"
	"strings"
	"time"

	"github.com/rs/zerolog"

	"github.com/basilar-audio/basilar/internal/live/control"
)

const (
	bypassAddress    = "/bypass"
	muteAddress      = "/mute"
	inputAddress     = "/input"
	resetAddress     = "/reset"
	listeningAddress = "/listening" // only sent
	presetAddress    = "/preset"
	feedbackPeriod   = 20 * time.Millisecond
)

// Address returns the OSC address of a parameter's key: /pitch/semitones.
func Address(key string) string { return "/" + strings.ReplaceAll(key, ".", "/") }

// Serve obeys the packets that reach socket, until it is closed.
func Serve(socket net.PacketConn, desk *control.Desk, log zerolog.Logger) {
	log = control.Sparing(log)
	limiter := control.NewLimiter()
	packet := make([]byte, control.MaxMessageBytes+1)
	for {
		n, _, err := socket.ReadFrom(packet)
		if errors.Is(err, net.ErrClosed) {
			return
		}
		var messages []Message
		if n > control.MaxMessageBytes {
			err = fmt.Errorf("it is over %d bytes", control.MaxMessageBytes)
		} else if err == nil {
			messages, err = Parse(packet[:n])
		}
		if err == nil && !limiter.AllowN(time.Now(), len(messages)) {
			err = fmt.Errorf("more than %d messages a second are arriving", control.MaxMessagesPerSecond)
		}
		if err != nil {
			log.Warn().Msgf("OSC: a packet was dropped: %v", err)
			continue
		}
		for _, m := range messages {
			if err := obey(desk, m); err != nil {
				log.Warn().Msgf("OSC: %v", err)
			}
		}
	}
}

func obey(desk *control.Desk, m Message) error {
	if len(m.Arguments) != 1 || m.Arguments[0] == nil {
		return fmt.Errorf("%q takes one number or string", m.Address)
	}
	text, isText := m.Arguments[0].(string)
	number, _ := m.Arguments[0].(float64)
	key := strings.ReplaceAll(m.Address[1:], "/", ".")
	switch {
	case m.Address == bypassAddress:
		return obeySwitch(m, desk.SetBypass, desk.ToggleBypass)
	case m.Address == muteAddress:
		return obeySwitch(m, desk.SetMute, desk.ToggleMute)
	case m.Address == inputAddress && isText:
		return desk.SelectInput(text)
	case m.Address == inputAddress:
		return desk.SelectInputNumber(number)
	case m.Address == resetAddress && !(number >= 0.5): // a button's release
		return nil
	case m.Address == resetAddress:
		return desk.ResetPreset()
	case m.Address == presetAddress && isText:
		return desk.Select(text)
	case m.Address == presetAddress:
		return desk.SelectNumber(number)
	case isText:
		return desk.SetText(key, text)
	default:
		return desk.Set(key, number)
	}
}

func obeySwitch(m Message, set func(bool), toggle func()) error {
	switch number, isNumber := m.Arguments[0].(float64); {
	case m.Arguments[0] == "toggle":
		toggle()
	case isNumber && !math.IsNaN(number):
		set(number >= 0.5)
	default:
		return fmt.Errorf(`%s takes 0, 1 or "toggle"`, m.Address)
	}
	return nil
}

func encodeSwitch(address string, on bool) []byte {
	if on {
		return Encode(address, 1.0)
	}
	return Encode(address, 0.0)
}

// Report sends every setting to a controller, and then each that changes, until ctx ends.
func Report(ctx context.Context, controller net.Conn, desk *control.Desk) {
	changed, stop := desk.Watch()
	defer stop()
	sent := map[string]string{}
	send := func(address string, packet []byte) {
		if sent[address] == string(packet) {
			return
		}
		sent[address] = string(packet)
		if _, err := controller.Write(packet); err != nil {
			clear(sent) // it was not listening, so it has missed everything
		}
	}
	for {
		select {
		case <-ctx.Done():
			return
		case <-changed:
		}
		state := desk.State()
		send(presetAddress, Encode(presetAddress, state.Preset))
		send(bypassAddress, encodeSwitch(bypassAddress, state.Bypass))
		for _, p := range state.Config.Parameters() {
			if address := Address(p.Name); control.Numeric(p) {
				send(address, Encode(address, state.Config.Number(p.Name)))
			}
		}
		send(muteAddress, encodeSwitch(muteAddress, state.Mute))
		if reading := desk.Reading(); reading.VirtualMic {
			send(inputAddress, Encode(inputAddress, state.Input))
			send(listeningAddress, encodeSwitch(listeningAddress, reading.Listening))
		}
		time.Sleep(feedbackPeriod)
	}
}
