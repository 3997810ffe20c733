package soak

import (
	"cmp"
	"context"
	"errors"
	"math/rand/v2"
	"net"
	"net/http"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"github.com/coder/websocket"
	"github.com/coder/websocket/wsjson"

	"github.com/basilar-audio/basilar/internal/live"
	"github.com/basilar-audio/basilar/internal/live/control"
	"github.com/basilar-audio/basilar/internal/live/control/osc"
	"github.com/basilar-audio/basilar/mask"
)

const (
	presetPeriod       = 2 * time.Second
	warmUpPresetPeriod = 250 * time.Millisecond
	answerDeadline     = 10 * time.Second
)

// A loadGenerator plays the session as an OSC controller and an open page would, through their sockets.
type loadGenerator struct {
	desk       *control.Desk
	controller net.Conn
	page       *websocket.Conn
	period     time.Duration
	random     *rand.Rand

	nextMessage, nextPreset time.Time
	messages, presetChanges int
	received                atomic.Int64
}

func newLoadGenerator(ctx context.Context, session *live.Session, perSecond int) (*loadGenerator, error) {
	b := &loadGenerator{desk: session.Desk, period: time.Second / time.Duration(perSecond), random: rand.New(rand.NewPCG(1, 0))}
	var err error
	if b.controller, err = net.Dial("udp", session.OSCAddress); err != nil {
		return nil, err
	}
	site, query, _ := strings.Cut(session.WebURL, "?")
	direct := &websocket.DialOptions{HTTPClient: &http.Client{Transport: &http.Transport{}}} // never by a proxy
	if b.page, _, err = websocket.Dial(ctx, site+"socket?"+query, direct); err != nil {
		_ = b.controller.Close()
		return nil, err
	}
	b.page.SetReadLimit(-1)
	go func() {
		for _, _, err := b.page.Read(ctx); err == nil; _, _, err = b.page.Read(ctx) {
			b.received.Add(1)
		}
	}()
	return b, nil
}

func (b *loadGenerator) close() {
	_ = b.controller.Close()
	_ = b.page.CloseNow()
}

// warmUp goes twice through the presets, which builds every chain that the soak will use.
func (b *loadGenerator) warmUp(ctx context.Context) error {
	for range 2 * len(b.desk.Presets()) {
		if err := b.changePreset(ctx); err != nil {
			return err
		}
		time.Sleep(warmUpPresetPeriod)
	}
	b.nextMessage, b.nextPreset, b.presetChanges = time.Now(), time.Now(), 0
	return nil
}

// run sends until a time. After a pause it catches up, so that the mean rate holds.
func (b *loadGenerator) run(ctx context.Context, until time.Time) error {
	for ; b.nextMessage.Before(until); b.nextMessage = b.nextMessage.Add(b.period) {
		time.Sleep(time.Until(b.nextMessage))
		send := b.moveParameter
		if !b.nextMessage.Before(b.nextPreset) {
			send, b.nextPreset = b.changePreset, b.nextPreset.Add(presetPeriod)
		}
		if err := cmp.Or(ctx.Err(), send(ctx)); err != nil {
			return err
		}
		b.messages++
	}
	return nil
}

// changePreset asks for the next preset, and waits until the desk has it.
func (b *loadGenerator) changePreset(ctx context.Context) error {
	presets := b.desk.Presets()
	next := presets[(slices.Index(presets, b.desk.State().Preset)+1)%len(presets)]
	if err := wsjson.Write(ctx, b.page, map[string]any{"key": "preset", "value": next}); err != nil {
		return err
	}
	for start := time.Now(); b.desk.State().Preset != next; time.Sleep(time.Millisecond) {
		if time.Since(start) > answerDeadline || ctx.Err() != nil {
			return cmp.Or(ctx.Err(), errors.New("the session did not change to the preset "+next))
		}
	}
	b.presetChanges++
	return nil
}

// moveParameter sends any live parameter anywhere in its range, by each surface in turn.
// A preset that has none gets its bypass switched.
func (b *loadGenerator) moveParameter(ctx context.Context) error {
	state := b.desk.State()
	movable := slices.DeleteFunc(state.Config.Parameters(), func(p mask.Parameter) bool { return !p.Live() })
	if state.Bypass {
		return b.sendOSC("bypass", 0)
	} else if len(movable) == 0 {
		return b.sendOSC("bypass", 1)
	}
	p := movable[b.random.IntN(len(movable))]
	low, high := p.Range()
	value := low + b.random.Float64()*(high-low)
	if b.messages%2 == 0 {
		return wsjson.Write(ctx, b.page, map[string]any{"key": p.Name, "value": value})
	}
	return b.sendOSC(p.Name, value)
}

func (b *loadGenerator) sendOSC(key string, value float64) error {
	_, err := b.controller.Write(osc.Encode(osc.Address(key), value))
	return err
}
