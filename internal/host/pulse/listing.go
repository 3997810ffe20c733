// Package pulse runs the virtual microphone on PulseAudio, through libpulse and a pipe source.
package pulse

import (
	"math"

	"github.com/basilar-audio/basilar/internal/host/soundserver"
)

const none = math.MaxUint32 // in place of an index

// A record is one of the server's objects.
type record struct {
	index, module uint32
	device        uint32 // of a stream, or the sink of a monitor
	name, detail  string
	channels      int
	running       bool
}

// A listing holds the sources, and the streams by which the server's own modules join devices.
type listing struct{ sources, sourceOutputs, sinkInputs []record }

// derived returns the indices of the virtual microphone and of the sources that it feeds. A filter
// records from one source and owns another; a loopback plays into a sink, which has a monitor.
func (l listing) derived() map[uint32]bool {
	fed, modules, sinks := map[uint32]bool{}, map[uint32]bool{}, map[uint32]bool{}
	for range l.sources { // no chain is longer
		for _, s := range l.sources {
			fed[s.index] = s.name == soundserver.SourceName || s.module != none && modules[s.module] || sinks[s.device]
		}
		for _, stream := range l.sourceOutputs {
			modules[stream.module] = modules[stream.module] || fed[stream.device]
		}
		for _, stream := range l.sinkInputs {
			sinks[stream.device] = sinks[stream.device] || modules[stream.module]
		}
	}
	return fed
}

// graph also reports whether the virtual microphone is there.
func (l listing) graph() (g soundserver.Graph, published bool) {
	derived := l.derived()
	for _, s := range l.sources {
		if s.name == soundserver.SourceName {
			published, g.Listening = true, s.running
		} else {
			g.Sources = append(g.Sources, soundserver.Source{
				Name: s.name, Description: s.detail, Channels: s.channels, Monitor: s.device != none, Derived: derived[s.index],
			})
		}
	}
	return g, published
}
