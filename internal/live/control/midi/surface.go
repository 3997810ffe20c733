package midi

import (
	"maps"
	"math"
	"strconv"
	"sync"

	"github.com/rs/zerolog"

	"github.com/basilar-audio/basilar/internal/live/control"
)

// A Message is a MIDI message of up to three bytes.
type Message struct {
	Bytes  [3]byte
	Length uint8
}

// The kinds of message, which are the top half of the first byte.
const (
	noteOff       = 0x80
	noteOn        = 0x90
	controlChange = 0xB0
	programChange = 0xC0
	pitchBend     = 0xE0
)

const (
	pressed    = 64 // and above, on a switch
	knobCentre = 1 << 6
	fineCentre = 1 << 13
)

// Controllers with a meaning of their own, where the table gives them no other.
const (
	firstFine           = 32 // 32 to 63 are the low seven bits of 0 to 31
	allSoundOff         = 120
	resetAllControllers = 121
	allNotesOff         = 123
)

// A Surface obeys MIDI messages, and finds those that would show a controller the desk's state.
// Any goroutine may use it.
type Surface struct {
	desk *control.Desk
	log  zerolog.Logger

	lock     sync.Mutex
	table    map[string]string
	mapping  Mapping
	keyboard *keyboard
	heard    [maxData + 1]byte // by switch: its last value
	fine     [firstFine]bool   // by controller: it has sent low bits
	shown    map[byte]byte     // by controller: where it stands, as far as we know
	preset   string            // and the preset that it shows
}

// NewSurface returns a surface that follows the [midi] table of the desk's config.
func NewSurface(desk *control.Desk, log zerolog.Logger) *Surface {
	return &Surface{desk: desk, log: control.Sparing(log)}
}

func (s *Surface) follow(state control.State) {
	table := state.Config.MIDI()
	if s.shown != nil && maps.Equal(table, s.table) {
		return
	}
	if s.keyboard != nil {
		s.rest()
	}
	s.mapping, _ = Parse(table, s.desk.Presets()) // the desk has validated it
	s.table, s.shown, s.keyboard = table, map[byte]byte{}, newKeyboard(s.desk, s.mapping)
}

// Unplugged lets go of all that the controller held, whose release would never come.
// A mute stays: nobody should be heard by accident.
func (s *Surface) Unplugged() {
	s.lock.Lock()
	defer s.lock.Unlock()
	if s.keyboard != nil {
		s.rest()
	}
	clear(s.shown) // so it is shown everything when it returns
	s.preset, s.fine = "", [firstFine]bool{}
}

func (s *Surface) rest() {
	s.keyboard.releaseAll()
	s.resetControllers()
}

func (s *Surface) resetControllers() {
	s.desk.Perform(bendSource)
	for controller, sweep := range s.mapping.sweeps {
		if sweep.offset {
			s.desk.Perform(controllerSource(controller))
		}
	}
	for controller, does := range s.mapping.switches {
		if does == holdBypass && s.heard[controller] >= pressed {
			s.desk.SetBypass(false)
		}
		s.heard[controller] = 0
	}
}

// The names under which the desk keeps each control's gesture.
const bendSource = "bend"

func controllerSource(controller byte) string { return "cc" + strconv.Itoa(int(controller)) }

// Obey acts on a message. One that is malformed, unmapped or on another channel does nothing.
func (s *Surface) Obey(m Message) {
	s.lock.Lock()
	defer s.lock.Unlock()
	s.follow(s.desk.State())
	kind, channel, first, second := m.Bytes[0]&0xF0, int(m.Bytes[0]&0x0F)+1, m.Bytes[1], m.Bytes[2]
	length := uint8(3)
	if kind == programChange {
		length, second = 2, 0
	}
	if m.Length != length || first > maxData || second > maxData || s.mapping.channel != 0 && channel != s.mapping.channel {
		return
	}
	var err error
	switch {
	case kind == controlChange:
		err = s.move(first, second)
	case kind == pitchBend && s.mapping.bend != nil:
		err = s.sweep(bendSource, *s.mapping.bend, travel(int(second)<<7|int(first), fineCentre))
	case kind == programChange && s.mapping.programs[first] != "":
		err = s.desk.Select(s.mapping.programs[first])
	case kind == noteOn && second > 0:
		err = s.keyboard.press(int(first))
	case kind == noteOn || kind == noteOff:
		s.keyboard.release(int(first))
	}
	if err != nil {
		s.log.Warn().Msgf("MIDI: %v", err)
	}
}

// travel returns a position from 0 to 1. The centre, where a wheel rests or a knob has its detent,
// is exactly a half, though there is one step fewer above it than below.
func travel(value, centre int) float64 {
	if value > centre {
		return 0.5 + 0.5*float64(value-centre)/float64(centre-1)
	}
	return 0.5 * float64(value) / float64(centre)
}

// stepAt is the inverse of travel.
func stepAt(position float64, centre int) int {
	if position > 0.5 {
		return centre + int(math.Round((2*position-1)*float64(centre-1)))
	}
	return int(math.Round(2 * position * float64(centre)))
}

func (s *Surface) sweep(source string, over sweep, position float64) error {
	if !over.offset {
		return s.desk.Set(over.key, over.at(position))
	}
	s.desk.Perform(source, control.Gesture{Key: over.key, Value: over.at(position), Offset: true})
	return nil
}

func (s *Surface) move(controller, value byte) error {
	if sweep, ok := s.mapping.sweeps[controller]; ok {
		s.shown[controller] = value
		if controller < firstFine && s.fine[controller] { // new high bits clear the low ones
			return s.sweep(controllerSource(controller), sweep, travel(int(value)<<7, fineCentre))
		}
		return s.sweep(controllerSource(controller), sweep, travel(int(value), knobCentre))
	}
	if does, ok := s.mapping.switches[controller]; ok {
		return s.press(controller, value, does)
	}
	switch coarse := controller - firstFine; {
	case controller == allSoundOff || controller == allNotesOff:
		s.keyboard.releaseAll()
	case controller == resetAllControllers:
		s.resetControllers()
	case coarse < firstFine:
		sweep, mapped := s.mapping.sweeps[coarse]
		if _, moved := s.shown[coarse]; mapped && moved {
			s.fine[coarse] = true
			return s.sweep(controllerSource(coarse), sweep, travel(int(s.shown[coarse])<<7|int(value), fineCentre))
		}
	}
	return nil
}

func (s *Surface) press(controller, value byte, does action) error {
	// A pedal that sends every position on its way down is one press. A button that only ever
	// sends 127 is a press each time.
	down, before := value >= pressed, s.heard[controller]
	press := down && (before < pressed || before == maxData && value == maxData)
	s.heard[controller] = value
	switch {
	case does == holdBypass:
		s.desk.SetBypass(down)
	case does == toggleBypass && press:
		s.desk.ToggleBypass()
	case does == holdMute:
		s.desk.SetMute(down)
	case does == toggleMute && press:
		s.desk.ToggleMute()
	case does == nextInput && press:
		return s.desk.SelectNextInput()
	case does == resetPreset && press:
		return s.desk.ResetPreset()
	case does == nextPreset && press:
		return s.desk.SelectNext(1)
	case does == previousPreset && press:
		return s.desk.SelectNext(-1)
	}
	return nil
}
