package engine

import (
	"math"
	"sync/atomic"

	"github.com/basilar-audio/basilar/internal/dsp/ramp"
	"github.com/basilar-audio/basilar/mask"
)

// rampSeconds is the time that a ramped parameter takes to reach a new value.
const rampSeconds = 0.050

// atomicFloat crosses to or from the audio thread where only the newest value matters.
// Unlike a queue it cannot overflow.
type atomicFloat struct{ bits atomic.Uint64 }

func (f *atomicFloat) load() float64   { return math.Float64frombits(f.bits.Load()) }
func (f *atomicFloat) store(v float64) { f.bits.Store(math.Float64bits(v)) }
func (f *atomicFloat) take() float64   { return math.Float64frombits(f.bits.Swap(0)) }

// A liveParameter carries one parameter. Any goroutine stores its target; the rest is the audio thread's.
type liveParameter struct {
	mask.Parameter
	text   string
	target atomicFloat
	now    ramp.Linear
}

// advance moves the value one hop along a straight ramp of rampHops, or jumps.
func (p *liveParameter) advance(rampHops float64) {
	if p.Kind == mask.Real && p.Update == mask.Ramped {
		p.now.Advance(p.target.load(), rampHops)
	} else {
		p.settle()
	}
}

// settle ends any ramp.
func (p *liveParameter) settle() { p.now.Jump(p.target.load()) }

// settings is one effect's view of its parameters, by name.
type settings map[string]*liveParameter

func (s settings) declared(name string) *liveParameter {
	p, ok := s[name]
	if !ok {
		panic("engine: the effect did not declare a parameter named " + name)
	}
	return p
}

func (s settings) Number(name string) float64 { return s.declared(name).now.Value }

func (s settings) Text(name string) string {
	p := s.declared(name)
	if p.Kind == mask.Choice {
		return p.Choices[int(p.now.Value)]
	}
	return p.text
}
