// Package pipewire runs the virtual microphone on PipeWire, through libpipewire.
package pipewire

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/basilar-audio/basilar/internal/host/soundserver"
)

type node struct {
	name, description, class string
	// The two halves of a filter or a loopback share a link group: sound passes between them with no link.
	linkGroup string
	priority  int
}

type port struct {
	node, index uint32
	output      bool
}

type link struct{ fromNode, fromPort, toNode, toPort uint32 }

// A graph mirrors the server's objects, by their identifiers.
type graph struct {
	nodes       map[uint32]node
	ports       map[uint32]port
	links       map[uint32]link
	defaultName string
}

func newGraph() graph {
	return graph{nodes: map[uint32]node{}, ports: map[uint32]port{}, links: map[uint32]link{}}
}

// sourceName returns what PulseAudio's clients call a node's output, or "" if it is not a source.
func (n node) sourceName() string {
	switch {
	case strings.HasPrefix(n.class, "Audio/Source") || n.class == "Audio/Duplex":
		return n.name
	case strings.HasPrefix(n.class, "Audio/Sink"):
		return n.name + ".monitor"
	}
	return ""
}

func (g *graph) find(sourceName string) (id uint32, found bool) {
	for id, n := range g.nodes {
		if sourceName != "" && n.sourceName() == sourceName {
			return id, true
		}
	}
	return 0, false
}

// portsOf returns a node's input or output ports, in the order of its channels.
func (g *graph) portsOf(node uint32, output bool) (ids []uint32) {
	for id, p := range g.ports {
		if p.node == node && p.output == output {
			ids = append(ids, id)
		}
	}
	slices.SortFunc(ids, func(a, b uint32) int { return cmp.Compare(g.ports[a].index, g.ports[b].index) })
	return ids
}

// downstream returns the nodes that the virtual microphone feeds, however indirectly, and whether
// any of them is more than a filter that passes the sound on.
func (g *graph) downstream() (reached map[uint32]bool, listening bool) {
	ours, found := g.find(soundserver.SourceName)
	if !found {
		return nil, false
	}
	reached = map[uint32]bool{ours: true}
	for pending := []uint32{ours}; len(pending) > 0; pending = pending[1:] {
		visit := func(id uint32) {
			if !reached[id] {
				reached[id], pending = true, append(pending, id)
			}
		}
		for _, l := range g.links {
			if l.fromNode == pending[0] {
				visit(l.toNode)
			}
		}
		n, known := g.nodes[pending[0]]
		listening = listening || known && n.linkGroup == ""
		for id, other := range g.nodes {
			if pending[0] != ours && n.linkGroup != "" && other.linkGroup == n.linkGroup {
				visit(id)
			}
		}
	}
	return reached, listening
}

// sources lists them with the most preferred first.
func (g *graph) sources() (sources []soundserver.Source) {
	derived, _ := g.downstream()
	preferred := func(a, b uint32) int {
		return cmp.Or(cmp.Compare(g.nodes[b].priority, g.nodes[a].priority), cmp.Compare(a, b))
	}
	for _, id := range slices.SortedFunc(maps.Keys(g.nodes), preferred) {
		n, channels := g.nodes[id], len(g.portsOf(id, true))
		s := soundserver.Source{Name: n.sourceName(), Description: cmp.Or(n.description, n.name), Channels: channels, Derived: derived[id]}
		if s.Monitor = s.Name != n.name; s.Monitor {
			s.Description = "Monitor of " + s.Description
		}
		if s.Name != "" && s.Name != soundserver.SourceName && channels > 0 {
			sources = append(sources, s)
		}
	}
	return sources
}
