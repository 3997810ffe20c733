package midi

import (
	"slices"
	"strings"

	"github.com/basilar-audio/basilar/internal/live/control"
)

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
	if does, isSwitch := s.mapping.switches[controller]; isSwitch {
		lit, hasLamp := map[action]bool{
			holdBypass: state.Bypass, toggleBypass: state.Bypass, holdMute: state.Mute, toggleMute: state.Mute,
			listeningLamp: s.desk.Reading().Listening,
		}[does]
		if lit {
			value = maxData
		}
		return value, hasLamp
	}
	sweep := s.mapping.sweeps[controller]
	if effect, _, _ := strings.Cut(sweep.key, "."); sweep.offset || !slices.Contains(state.Config.Chain, effect) {
		return 0, false
	}
	position := sweep.position(state.Config.Number(sweep.key))
	if controller < firstFine && s.fine[controller] {
		return byte(stepAt(position, fineCentre) >> 7), true
	}
	return byte(stepAt(position, knobCentre)), true
}
