package engine

import (
	"math"
	"sync/atomic"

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

// A knob carries one parameter. Any goroutine stores its target; the rest is the audio thread's.
type knob struct {
	mask.Parameter
	text   string
	target atomicFloat

	now, heading, stride float64
}

// advance moves the value one hop along a straight ramp of rampHops.
func (k *knob) advance(rampHops float64) {
	target := k.target.load()
	if target != k.heading {
		k.heading, k.stride = target, math.Abs(target-k.now)/rampHops
	}
	if k.Kind == mask.Real && k.Update == mask.Ramped && math.Abs(target-k.now) > k.stride {
		k.now += math.Copysign(k.stride, target-k.now)
	} else {
		k.now = target
	}
}

// settle ends any ramp.
func (k *knob) settle() {
	k.now = k.target.load()
	k.heading = k.now
}

// settings is one effect's view of its knobs, by name.
type settings map[string]*knob

func (s settings) knob(name string) *knob {
	k, declared := s[name]
	if !declared {
		panic("engine: the effect did not declare a parameter named " + name)
	}
	return k
}

func (s settings) Number(name string) float64 { return s.knob(name).now }

func (s settings) Text(name string) string {
	k := s.knob(name)
	if k.Kind == mask.Choice {
		return k.Choices[int(k.now)]
	}
	return k.text
}
