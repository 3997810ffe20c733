package engine

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/basilar-audio/basilar/blockproc"
	"github.com/basilar-audio/basilar/mask"
)

// leastBlock serves a chain whose effects ask for less.
const leastBlock = 40 * time.Millisecond

// A Chain is a config's effects, designed for one engine and ready to play. See [Engine.Prepare].
type Chain struct {
	owner      *Engine
	geometry   blockproc.Geometry
	processor  *blockproc.Processor
	effects    []chainedEffect
	parameters []*liveParameter
	byKey      map[string]*liveParameter
	block      mask.Block
	trace      func(stage string)

	running *chainedEffect // the one that was called last
	failure *failure       // once set, the chain does not run until it is reset
}

type chainedEffect struct {
	mask.Effect
	name      string
	notFinite failure // made beforehand, as the audio thread may not
}

// Prepare designs the chain of a config, at the engine's latency whatever the config's.
// It allocates and takes a few milliseconds, so call it off the audio thread.
func (e *Engine) Prepare(config Config) (*Chain, error) {
	definitions, err := config.definitions()
	if err != nil {
		return nil, err
	}
	needs := sharedNeeds(definitions)
	length := cmp.Or(config.Block, blockproc.LengthFor(e.rateHz, needs.Block))
	c := &Chain{owner: e, byKey: map[string]*liveParameter{}}
	if c.geometry, err = blockproc.Plan(e.rateHz, e.budget, length, needs.MaxHop); err != nil {
		return nil, err
	}
	if least := blockproc.LengthFor(e.rateHz, needs.MinBlock); length < least {
		i := slices.IndexFunc(definitions, func(d mask.Definition) bool { return d.Needs.MinBlock == needs.MinBlock })
		return nil, fmt.Errorf("%s cannot work on a block of %d samples at %d Hz; set block = %d or more, or 0 to let the effects choose",
			definitions[i].Name, length, e.rateHz, least)
	}
	stream := mask.Stream{
		RateHz: e.rateHz, Channels: e.channels, Length: length, Hop: c.geometry.Hop, Lookahead: c.geometry.Lookahead,
	}
	for _, d := range definitions {
		effect, err := d.New(stream, c.addParameters(d, config))
		if err != nil {
			return nil, fmt.Errorf("%s: %w", d.Name, err)
		}
		c.effects = append(c.effects, chainedEffect{effect, d.Name, failure{d.Name, errNotFinite}})
	}
	c.running = &c.effects[0]
	options := blockproc.Options{Predict: needs.Predict, Limit: needs.Limit, NoOvershoot: needs.NoOvershoot, SplitOffset: needs.SplitOffset}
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
		shared.Block = max(shared.Block, d.Needs.Block, d.Needs.MinBlock)
		shared.MinBlock = max(shared.MinBlock, d.Needs.MinBlock)
		if d.Needs.MaxHop > 0 {
			shared.MaxHop = min(shared.MaxHop, d.Needs.MaxHop)
		}
		shared.Predict = shared.Predict || d.Needs.Predict
		shared.Limit = shared.Limit || d.Needs.Limit
		shared.NoOvershoot = shared.NoOvershoot || d.Needs.NoOvershoot
		shared.SplitOffset = shared.SplitOffset || d.Needs.SplitOffset
	}
	return shared
}

func (c *Chain) addParameters(d mask.Definition, config Config) settings {
	own := settings{}
	for i, p := range parameters(d) {
		v := config.value(p)
		live := &liveParameter{Parameter: p, text: v.text}
		live.target.store(v.number)
		live.settle()
		c.parameters = append(c.parameters, live)
		c.byKey[p.Name], own[d.Parameters[i].Name] = live, live
	}
	return own
}

// Geometry tells how the chain cuts the stream.
func (c *Chain) Geometry() blockproc.Geometry { return c.geometry }

// Trace is for profiling: the audio thread will call done as each stage of a block ends, with
// "analysis" and then each effect's name. Call it before the chain plays.
func (c *Chain) Trace(done func(stage string)) { c.trace = done }

// process runs the chain, unless it has failed.
func (c *Chain) process(out, in [][]float64) {
	defer c.survivePanic()
	if c.failure != nil {
		return
	}
	c.processor.Process(out, in)
	for _, samples := range out {
		if c.failure == nil && !finite(samples) {
			c.failure = &c.running.notFinite
		}
	}
}

// reset clears the chain, which then takes past as the sound so far.
func (c *Chain) reset(past [][]float64) {
	defer c.survivePanic()
	c.failure, c.block = nil, mask.Block{}
	c.processor.Reset(past)
	for _, p := range c.parameters {
		p.settle()
	}
	for i := range c.effects {
		c.running = &c.effects[i]
		c.running.Reset()
	}
}

// survivePanic allocates, but only after a panic, which has done so already.
func (c *Chain) survivePanic() {
	if cause := recover(); cause != nil {
		c.failure = &failure{c.running.name, cause}
	}
}

func (c *Chain) runEffects(block *blockproc.Block) {
	rampHops := rampSeconds * float64(c.geometry.RateHz) / float64(c.geometry.Hop)
	for _, p := range c.parameters {
		p.advance(rampHops)
	}
	c.block.Spectra, c.block.Onset, c.block.OffsetGain = block.Spectra, mask.Onset(block.Onset), block.OffsetGain
	if c.trace != nil {
		c.trace("analysis")
	}
	for i := 0; i < len(c.effects) && c.failure == nil; i++ {
		c.running = &c.effects[i]
		c.running.Process(&c.block)
		// The last effect's fault shows in the output, where it costs less to look.
		if i < len(c.effects)-1 && !finiteSpectra(block.Spectra) {
			c.failure = &c.running.notFinite
		}
		if c.trace != nil {
			c.trace(c.running.name)
		}
	}
	block.OffsetGain = c.block.OffsetGain
}
