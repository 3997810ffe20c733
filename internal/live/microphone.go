package live

import (
	"cmp"
	"errors"

	"github.com/basilar-audio/basilar/internal/host/virtualmic"
	"github.com/basilar-audio/basilar/internal/live/control"
)

// choice returns what the audio process should listen to, for the desk's input.
func (s *Session) choice(input string) virtualmic.Choice {
	choice := virtualmic.Choice{Last: *s.lastMicrophone.Load()}
	if input != control.DefaultInput {
		choice.Wanted = input
		// Only the command line can give a part of a name.
		choice.Exact = input != s.options.Player.Device.Input || s.inputFound.Load()
	}
	return choice
}

// takeMicrophone shows how the virtual microphone stands. It fails if that is gone.
func (m *monitor) takeMicrophone(now virtualmic.State) error {
	if now.Lost != "" {
		return errors.New(now.Lost)
	}
	before := m.microphone
	m.microphone = now
	if *m.lastMicrophone.Swap(&now.Choice.Last) != now.Choice.Last {
		m.Desk.Touch()
	}
	if now.Choice.Exact && !m.inputFound.Load() && now.Source.Name != "" {
		m.Desk.RenameInput(cmp.Or(m.options.Player.Device.Input, now.Choice.Wanted), now.Choice.Wanted)
		m.inputFound.Store(true)
	}
	m.Desk.Publish(func(r *control.Reading) {
		r.Input, r.Listening, r.Microphones, r.Problem = now.Source.Description, now.Listening, nil, m.problem(m.last)
		for _, source := range now.Microphones {
			r.Microphones = append(r.Microphones, control.Microphone{Name: source.Name, Description: source.Description})
		}
	})

	switch {
	case now.Problem != "" && now.Problem != before.Problem:
		m.log.Error().Msgf(silentProblem, now.Problem)
	case now.Problem == "" && now.Source.Name != before.Source.Name:
		m.log.Info().Msgf("the microphone is %s", now.Source.Description)
	}
	if now.Listening != before.Listening {
		m.log.Info().Bool("listening", now.Listening).Msg("call")
	}
	return nil
}
