package engine

import (
	"fmt"
	"math"

	"github.com/basilar-audio/basilar/mask"
)

// Any goroutine may call what is in this file. None of it allocates unless it fails. Keys are in lower case.

// Set changes a live parameter. A value out of range is clamped, and a choice is given by its index.
func (c *Chain) Set(key string, value float64) error {
	p, err := c.parameter(key)
	switch {
	case err != nil:
		return err
	case !p.Live():
		return fmt.Errorf("%s cannot change while the chain plays; prepare a new chain and switch to it", key)
	case math.IsNaN(value):
		return fmt.Errorf("%s must be a number, not NaN", key)
	}
	p.target.store(p.Clamp(value))
	return nil
}

// SetChoice changes a live choice by its name, which may be in any letter case:
// SetChoice("pitch.formant", "keep").
func (c *Chain) SetChoice(key, name string) error {
	p, err := c.choice(key)
	if err != nil {
		return err
	}
	i := p.ChoiceIndex(name)
	if i < 0 {
		return unknown(key, fold(name), p.Choices)
	}
	return c.Set(key, float64(i))
}

// Value returns what a number was last set to, after clamping, or the index of a choice. The sound
// may still be on its way there.
func (c *Chain) Value(key string) (float64, error) {
	p, err := c.parameter(key)
	if err != nil {
		return 0, err
	}
	if p.Kind == mask.Text || p.Kind == mask.Path {
		return 0, fmt.Errorf("%s is text, which never changes while the chain plays; ask Config.Text", key)
	}
	return p.target.load(), nil
}

// Choice returns the name that a choice was last set to.
func (c *Chain) Choice(key string) (string, error) {
	p, err := c.choice(key)
	if err != nil {
		return "", err
	}
	return p.Choices[int(p.target.load())], nil
}

func (c *Chain) parameter(key string) (*liveParameter, error) {
	if p, ok := c.byKey[key]; ok {
		return p, nil
	}
	if _, known := c.byKey[fold(key)]; known {
		return nil, fmt.Errorf("write the key %q as %q", key, fold(key))
	}
	if _, err := parameter(key); err != nil {
		return nil, err
	}
	return nil, fmt.Errorf("%s belongs to an effect that is not in the chain", key)
}

func (c *Chain) choice(key string) (*liveParameter, error) {
	p, err := c.parameter(key)
	if err == nil && p.Kind != mask.Choice {
		return nil, fmt.Errorf("%s is not a choice; use Set and Value", key)
	}
	return p, err
}

// Set is [Chain.Set] on the present chain.
func (e *Engine) Set(key string, value float64) error { return e.Chain().Set(key, value) }

// SetChoice is [Chain.SetChoice] on the present chain.
func (e *Engine) SetChoice(key, name string) error { return e.Chain().SetChoice(key, name) }

// Value is [Chain.Value] on the present chain.
func (e *Engine) Value(key string) (float64, error) { return e.Chain().Value(key) }

// Choice is [Chain.Choice] on the present chain.
func (e *Engine) Choice(key string) (string, error) { return e.Chain().Choice(key) }

// SetBypass cross-fades to the unprocessed sound, at the same latency, or back.
func (e *Engine) SetBypass(on bool) { e.bypass.Store(on) }

// Bypassed returns what SetBypass was last given.
func (e *Engine) Bypassed() bool { return e.bypass.Load() }
