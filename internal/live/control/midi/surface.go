package midi

import (
	"maps"
	"math"
	"slices"
	"strings"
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
	bendCentre = 1 << 13
	noNote     = -1
)

// A Surface obeys MIDI messages, and finds those that would show a controller the desk's state.
// Any goroutine may use it.
type Surface struct {
	desk *control.Desk
	log  zerolog.Logger

	lock    sync.Mutex
	table   map[string]string
	mapping Mapping
	voices  []voice           // the least lately played first
	heard   [maxData + 1]byte // by switch: its last value
	shown   map[byte]byte     // by controller: where it stands, as far as we know
	preset  string            // and the preset that it shows
}

// A voice is a parameter that notes play.
type voice struct {
	key  string
	note int // that is held, or noNote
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
	s.mapping, _ = Parse(table, s.desk.Presets()) // the desk has validated it
	s.table, s.shown, s.voices = table, map[byte]byte{}, nil
	for _, key := range s.mapping.noteKeys {
		s.voices = append(s.voices, voice{key, noNote})
	}
}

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
		err = s.desk.Set(s.mapping.bend.key, s.mapping.bend.at(travel(int(second)<<7|int(first), bendCentre)))
	case kind == programChange && s.mapping.programs[first] != "":
		err = s.desk.Select(s.mapping.programs[first])
	case kind == noteOn && second > 0:
		err = s.play(int(first))
	case kind == noteOn || kind == noteOff:
		s.release(int(first))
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

// knobValue is the inverse of travel, for a controller.
func knobValue(position float64) byte {
	if position > 0.5 {
		return knobCentre + byte(math.Round((2*position-1)*(knobCentre-1)))
	}
	return byte(math.Round(2 * position * knobCentre))
}

func (s *Surface) move(controller, value byte) error {
	if sweep, ok := s.mapping.sweeps[controller]; ok {
		s.shown[controller] = value
		return s.desk.Set(sweep.key, sweep.at(travel(int(value), knobCentre)))
	}
	// A pedal that sends every position on its way down is one press. A button that only ever
	// sends 127 is a press each time.
	down, before := value >= pressed, s.heard[controller]
	press := down && (before < pressed || before == maxData && value == maxData)
	s.heard[controller] = value
	switch does := s.mapping.switches[controller]; {
	case does == holdBypass:
		s.desk.SetBypass(down)
	case does == toggleBypass && press:
		s.desk.ToggleBypass()
	case does == nextPreset && press:
		return s.desk.SelectNext(1)
	case does == previousPreset && press:
		return s.desk.SelectNext(-1)
	}
	return nil
}

// play gives a note to the first voice that is free, or else to the one that has been held longest.
// The interval stays when the note ends.
func (s *Surface) play(note int) error {
	if len(s.voices) == 0 {
		return nil
	}
	chosen := 0
	for _, key := range s.mapping.noteKeys {
		if i := slices.Index(s.voices, voice{key, noNote}); i >= 0 {
			chosen = i
			break
		}
	}
	key := s.voices[chosen].key
	s.voices = append(slices.Delete(s.voices, chosen, chosen+1), voice{key, note})
	return s.desk.Set(key, float64(note-s.mapping.root))
}

func (s *Surface) release(note int) {
	for i := range s.voices {
		if s.voices[i].note == note {
			s.voices[i].note = noNote
		}
	}
}

// Feedback returns the messages that bring a controller's faders and lamps up to date.
func (s *Surface) Feedback() []Message {
	s.lock.Lock()
	defer s.lock.Unlock()
	state := s.desk.State()
	s.follow(state)
	channel := byte(max(s.mapping.channel-1, 0))
	var messages []Message
	for number := range byte(maxData + 1) {
		if s.mapping.programs[number] == state.Preset && s.preset != state.Preset {
			s.preset = state.Preset
			messages = append(messages, Message{Bytes: [3]byte{programChange | channel, number}, Length: 2})
		}
	}
	s.preset = state.Preset
	for controller := range byte(maxData + 1) {
		value, mapped := s.standing(controller, state)
		if shown, known := s.shown[controller]; mapped && (!known || shown != value) {
			s.shown[controller] = value
			messages = append(messages, Message{Bytes: [3]byte{controlChange | channel, controller, value}, Length: 3})
		}
	}
	return messages
}

// standing returns where a controller should stand.
func (s *Surface) standing(controller byte, state control.State) (value byte, mapped bool) {
	if does := s.mapping.switches[controller]; does == holdBypass || does == toggleBypass {
		if state.Bypass {
			return maxData, true
		}
		return 0, true
	}
	sweep := s.mapping.sweeps[controller]
	if effect, _, _ := strings.Cut(sweep.key, "."); !slices.Contains(state.Config.Chain, effect) {
		return 0, false
	}
	return knobValue(sweep.position(state.Config.Number(sweep.key))), true
}
