package audioproc

import (
	"bytes"
	"io"
	"math"
	"slices"
	"testing"

	"github.com/basilar-audio/basilar/engine"
)

const rateHz = 48_000

func preset(t *testing.T, name string) engine.Config {
	t.Helper()
	config, err := engine.Preset(name)
	if err != nil {
		t.Fatal(err)
	}
	return config
}

// newChild returns an audio process without its device.
func newChild(t *testing.T, config engine.Config, inputs ...int) *child {
	t.Helper()
	e, err := engine.New(config, rateHz, len(inputs))
	if err != nil {
		t.Fatal(err)
	}
	c := &child{callback: newCallback(e, inputs, true)}
	c.chains[0] = newPreparedChain(e.Chain(), config)
	return c
}

// obeyAll returns how many of the commands built a chain.
func obeyAll(t *testing.T, c *child, line *wire[command], commands *bytes.Reader) (built int) {
	for order, err := line.read(commands); err == nil; order, err = line.read(commands) {
		if order.Op == opPrepare {
			built++
		}
		if err := c.obey(order, commands); err != nil {
			t.Fatal(err)
		}
	}
	return built
}

func TestPlayingAndObeyingMakeNoGarbage(t *testing.T) {
	settings := Settings{Config: preset(t, "identity")}
	c, m := newChild(t, settings.Config, 0, 0), newMirror(settings)
	line, commands := new(wire[command]), new(bytes.Reader)
	var rounds [3][]byte
	for round := range rounds {
		for _, name := range engine.Presets() {
			settings = Settings{Config: preset(t, name), Loads: settings.Loads + 1, Bypass: !settings.Bypass}
			rounds[round] = append(rounds[round], m.commandsFor(settings, Status{})...)
		}
		commands.Reset(rounds[round])
		if built := obeyAll(t, c, line, commands); (built == 0) != (round > 0) {
			t.Fatalf("round %d through the presets built %d chains", round, built)
		}
	}
	in, out, drain := make([]float32, 479), make([]float32, 2*479), c.tapPump(io.Discard)
	if allocations := testing.AllocsPerRun(20, func() {
		commands.Reset(rounds[2])
		obeyAll(t, c, line, commands)
		c.callback.process(out, in)
		c.callback.times.Times()
		drain()
	}); allocations > 0 {
		t.Errorf("%g allocations", allocations)
	}
}

func TestManyStructuresShareFewSlots(t *testing.T) {
	settings := Settings{Config: preset(t, "identity")}
	m := newMirror(settings)
	for i := range 3 * maxChains {
		playing := m.chains[len(m.chains)-1].number
		settings.Config.Block = i + 1
		order, _ := new(wire[command]).read(bytes.NewReader(m.commandsFor(settings, Status{})))
		if order.Op != opPrepare || order.Slot == playing || order.Slot >= maxChains {
			t.Fatalf("change %d began with %+v while slot %d played", i, order, playing)
		}
	}
}

func TestAChainThatCannotBeBuiltLeavesTheOldOnePlaying(t *testing.T) {
	settings := Settings{Config: preset(t, "identity")}
	c, m := newChild(t, settings.Config, 0), newMirror(settings)
	playing := c.callback.engine.Chain()
	settings.Config = preset(t, "denoise")
	if err := settings.Config.Set("denoise.model", t.TempDir()+"/gone"); err != nil {
		t.Fatal(err)
	}
	obeyAll(t, c, new(wire[command]), bytes.NewReader(m.commandsFor(settings, Status{})))
	if c.refusedChains.Load() != 1 || c.callback.engine.Chain() != playing {
		t.Errorf("%d chains were refused", c.refusedChains.Load())
	}
}

func TestTheSoundFadesInOver100msAndOutOnMute(t *testing.T) {
	c := newChild(t, preset(t, "identity"), 0).callback
	in, out := slices.Repeat([]float32{1}, rateHz/5), make([]float32, rateHz/5)
	c.process(out, in)
	for ms, want := range map[int]float64{25: 0.156, 50: 0.5, 75: 0.844, 101: 1} {
		if got := float64(out[ms*rateHz/1000]); math.Abs(got-want) > 0.002 {
			t.Errorf("at %d ms the gain is %.3f, want %g", ms, got, want)
		}
	}
	c.mute.Store(true)
	if c.process(out, in); out[0] < 0.99 || slices.Max(out[rateHz/40:]) != 0 {
		t.Errorf("a mute starts at %g, and leaves %g after 25 ms", out[0], slices.Max(out[rateHz/40:]))
	}
}

func TestAFullTapLosesWholeFramesAndCountsThem(t *testing.T) {
	c := newChild(t, preset(t, "identity"), 0, 1).callback
	const frames = 5 * rateHz
	c.process(make([]float32, 2*frames), make([]float32, 2*frames))
	if kept, lost := c.tap.Len(), int(c.tapsLost.Load()); lost == 0 || kept != 3*(frames-lost) {
		t.Errorf("%d samples were kept and %d frames lost", kept, lost)
	}
}

func TestInputsFor(t *testing.T) {
	for _, c := range []struct {
		options         Options
		inputs, outputs int
		want            []int
	}{
		{Options{}, 8, 8, []int{0, 0}}, {Options{}, 2, 1, []int{0}}, {Options{Channels: 1}, 2, 2, []int{0}},
		{Options{Channels: 2}, 2, 2, []int{0, 1}}, {Options{Channels: 2}, 1, 2, []int{0, 0}},
		{Options{InputChannels: []int{3}}, 8, 2, []int{2, 2}}, {Options{InputChannels: []int{4, 3}}, 8, 2, []int{3, 2}},
		{Options{Channels: 3, InputChannels: []int{1, 2}}, 8, 8, nil},
	} {
		if got, err := inputsFor(c.options, c.inputs, c.outputs); !slices.Equal(got, c.want) || (err != nil) != (c.want == nil) {
			t.Errorf("%+v gave %v (%v)", c, got, err)
		}
	}
}
