package audioproc

import (
	"bytes"
	"slices"

	"github.com/basilar-audio/basilar/engine"
	"github.com/basilar-audio/basilar/internal/host/virtualmic"
)

// Settings is all that can change while the sound plays.
type Settings struct {
	Config engine.Config
	// Loads counts the times that Config was replaced as a whole. Such a change is cross-faded,
	// where the move of a single parameter glides.
	Loads        int
	Bypass, Mute bool
	Microphone   virtualmic.Choice
}

// Apply brings the audio process to the settings. It fails only if the process has stalled or ended.
// last is its latest report.
func (p *Player) Apply(settings Settings, last Status) error {
	if commands := p.commandsFor(settings, last); len(commands) > 0 {
		return p.send(commands)
	}
	return nil
}

// A mirror is the parent's knowledge of what the audio process holds.
type mirror struct {
	applied Settings
	chains  []slot // the one that plays is last, and the longest unused first
	refused int64
}

type slot struct {
	number int32
	config engine.Config
}

func newMirror(settings Settings) mirror {
	return mirror{applied: settings, chains: []slot{{0, settings.Config}}}
}

// commandsFor returns the commands that lead to the settings, and takes them as obeyed.
func (m *mirror) commandsFor(want Settings, last Status) []byte {
	if last.RefusedChains != m.refused { // some slot is empty, so trust none
		m.refused = last.RefusedChains
		for i := range m.chains {
			m.chains[i].config = engine.Config{}
		}
	}
	var out bytes.Buffer
	playing := m.chains[len(m.chains)-1]
	loaded := want.Loads != m.applied.Loads && (last.Failure != Text{} || len(differences(playing, want.Config)) > 0)
	switching := loaded || !playing.config.SameChain(want.Config)
	if switching {
		m.bringForward(want.Config, &out)
	}
	next := &m.chains[len(m.chains)-1]
	commands := differences(*next, want.Config)
	next.config = want.Config
	if switching {
		commands = append(commands, command{Op: opSwitch, Slot: next.number})
	}
	if want.Bypass != m.applied.Bypass {
		commands = append(commands, command{Op: opBypass, On: want.Bypass})
	}
	if want.Mute != m.applied.Mute {
		commands = append(commands, command{Op: opMute, On: want.Mute})
	}
	if want.Microphone.Wanted != m.applied.Microphone.Wanted {
		out.Write(bytesOf([]command{{Op: opChoose}}))
		_ = writeJSON(&out, want.Microphone) // a Buffer never fails
	}
	m.applied = want
	return append(out.Bytes(), bytesOf(commands)...)
}

// bringForward puts last an idle chain that can play config, and has one built if there is none.
// So each structure is built at most twice, however often the presets change.
func (m *mirror) bringForward(config engine.Config, out *bytes.Buffer) {
	idle := m.chains[:len(m.chains)-1]
	i := slices.IndexFunc(idle, func(s slot) bool { return s.config.SameChain(config) })
	if i < 0 {
		if i = 0; len(m.chains) < maxChains {
			m.chains = slices.Insert(m.chains, 0, slot{number: int32(len(m.chains))})
		}
		m.chains[i].config = config
		_ = writeDocument(out, command{Op: opPrepare, Slot: m.chains[i].number}, config.Encode()) // a Buffer never fails
	}
	chosen := m.chains[i]
	m.chains = append(slices.Delete(m.chains, i, i+1), chosen)
}

// differences returns the commands that give a chain the live parameters of config.
func differences(chain slot, config engine.Config) []command {
	var commands []command
	for i, p := range config.Parameters() {
		if value := config.Number(p.Name); p.Live() && value != chain.config.Number(p.Name) {
			commands = append(commands, command{Op: opSet, Slot: chain.number, Index: int32(i), Value: value})
		}
	}
	return commands
}
