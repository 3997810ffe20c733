package engine

import (
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/basilar-audio/basilar/blockproc"
	"github.com/basilar-audio/basilar/mask"
)

// leastBlock serves a chain whose effects ask for less.
const leastBlock = 40 * time.Millisecond

// A Chain is a config's effects, designed for one engine and ready to play. See [Engine.Prepare].
type Chain struct {
	owner     *Engine
	geometry  blockproc.Geometry
	processor *blockproc.Processor
	effects   []mask.Effect
	knobs     []*knob
	byKey     map[string]*knob
	block     mask.Block
	failed    bool // an effect panicked; the chain stays silent until it is reset
}

// Prepare designs the chain of a config, at the engine's latency whatever the config's.
// It allocates and takes a few milliseconds, so call it off the audio thread.
func (e *Engine) Prepare(config Config) (*Chain, error) {
	definitions, err := config.definitions()
	if err != nil {
		return nil, err
	}
	needs := sharedNeeds(definitions)
	length := config.Block
	if length == 0 {
		length = blockproc.LengthFor(e.rateHz, needs.Block)
	}
	c := &Chain{owner: e, byKey: map[string]*knob{}}
	if c.geometry, err = blockproc.Plan(e.rateHz, e.budget, length, needs.MaxHop); err != nil {
		return nil, err
	}
	stream := mask.Stream{
		RateHz: e.rateHz, Channels: e.channels, Length: length, Hop: c.geometry.Hop, Lookahead: c.geometry.Lookahead,
	}
	for _, d := range definitions {
		effect, err := d.New(stream, c.addKnobs(d, config))
		if err != nil {
			return nil, fmt.Errorf("%s: %w", d.Name, err)
		}
		c.effects = append(c.effects, effect)
	}
	options := blockproc.Options{Predict: needs.Predict, Limit: needs.Limit}
	if c.processor, err = blockproc.New(c.geometry, e.channels, options, c.runEffects); err != nil {
		return nil, err
	}
	return c, nil
}

// definitions looks up the effects of the chain.
func (c Config) definitions() ([]mask.Definition, error) {
	if len(c.Chain) < 1 || len(c.Chain) > maxEffects {
		return nil, fmt.Errorf("a chain holds 1 to %d effects, not %d; to change nothing, use chain = [\"identity\"]",
			maxEffects, len(c.Chain))
	}
	definitions := make([]mask.Definition, len(c.Chain))
	for i, name := range c.Chain {
		if slices.Contains(c.Chain[:i], name) {
			return nil, fmt.Errorf("the chain names %q twice; an effect can run once", name)
		}
		var err error
		if definitions[i], err = definition(name); err != nil {
			return nil, err
		}
	}
	return definitions, nil
}

func sharedNeeds(definitions []mask.Definition) mask.Needs {
	shared := mask.Needs{Block: leastBlock, MaxHop: blockproc.MaxBudget}
	for _, d := range definitions {
		shared.Block = max(shared.Block, d.Needs.Block)
		if d.Needs.MaxHop > 0 {
			shared.MaxHop = min(shared.MaxHop, d.Needs.MaxHop)
		}
		shared.Predict = shared.Predict || d.Needs.Predict
		shared.Limit = shared.Limit || d.Needs.Limit
	}
	return shared
}

func (c *Chain) addKnobs(d mask.Definition, config Config) settings {
	own := settings{}
	for i, p := range parameters(d) {
		v := config.value(p)
		k := &knob{Parameter: p, text: v.text}
		k.target.store(v.number)
		k.settle()
		c.knobs = append(c.knobs, k)
		c.byKey[p.Name], own[d.Parameters[i].Name] = k, k
	}
	return own
}

// Set changes a live parameter, from any goroutine and without allocating. A value out of
// range is clamped, and a choice is given by its index.
func (c *Chain) Set(key string, value float64) error {
	k, ok := c.byKey[key]
	switch {
	case !ok:
		if _, err := parameter(key); err != nil {
			return err
		}
		return fmt.Errorf("%s belongs to an effect that is not in the chain", key)
	case !k.Live():
		return fmt.Errorf("%s cannot change while the chain plays; prepare a new chain and switch to it", key)
	case math.IsNaN(value):
		return fmt.Errorf("%s must be a number, not NaN", key)
	case k.Kind == mask.Choice:
		value = min(max(math.Round(value), 0), float64(len(k.Choices)-1))
	case k.Kind == mask.Whole:
		value = min(max(math.Round(value), k.Min), k.Max)
	default:
		value = min(max(value, k.Min), k.Max)
	}
	k.target.store(value)
	return nil
}

// Geometry tells how the chain cuts the stream.
func (c *Chain) Geometry() blockproc.Geometry { return c.geometry }

// process runs the chain, unless it has failed.
func (c *Chain) process(out, in [][]float64) {
	defer c.survivePanic()
	if !c.failed {
		c.processor.Process(out, in)
	}
}

// reset clears the chain, which then takes past as the sound so far.
func (c *Chain) reset(past [][]float64) {
	defer c.survivePanic()
	c.failed, c.block.Speech = false, 0
	c.processor.Reset(past)
	for _, k := range c.knobs {
		k.settle()
	}
	for _, effect := range c.effects {
		effect.Reset()
	}
}

func (c *Chain) survivePanic() {
	if recover() != nil {
		c.failed = true
	}
}

func (c *Chain) runEffects(block *blockproc.Block) {
	rampHops := rampSeconds * float64(c.geometry.RateHz) / float64(c.geometry.Hop)
	for _, k := range c.knobs {
		k.advance(rampHops)
	}
	c.block.Spectra, c.block.Onset = block.Spectra, mask.Onset(block.Onset)
	for _, effect := range c.effects {
		effect.Process(&c.block)
	}
}
