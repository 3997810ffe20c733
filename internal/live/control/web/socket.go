package web

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"time"

	"github.com/coder/websocket"
	"github.com/coder/websocket/wsjson"

	"github.com/basilar-audio/basilar/internal/live/control"
	"github.com/basilar-audio/basilar/mask"
)

const (
	updatePeriod = 40 * time.Millisecond
	writeTimeout = 5 * time.Second
)

// An order is a message from the page. Key is a parameter's, "preset", "reset", "input", "bypass" or "mute".
type order struct {
	Key   string `json:"key"`
	Value any    `json:"value"`
}

// An update is a text message to the page. Binary messages hold columns of the spectrogram.
type update struct {
	Reading  *reading  `json:"reading,omitempty"`
	Settings *settings `json:"settings,omitempty"`
	Axis     *axis     `json:"axis,omitempty"`
	Refusal  string    `json:"refusal,omitempty"`
}

type reading struct {
	control.Reading
	Condition control.Condition `json:"condition"`
}

type settings struct {
	Presets  []string       `json:"presets"`
	Preset   string         `json:"preset"`
	Edited   bool           `json:"edited"`
	Bypass   bool           `json:"bypass"`
	Mute     bool           `json:"mute"`
	Input    string         `json:"input"`
	Controls []widget       `json:"controls"`
	Values   map[string]any `json:"values"`
}

type widget struct {
	Key     string   `json:"key"`
	Kind    string   `json:"kind"`
	Unit    string   `json:"unit"`
	Help    string   `json:"help"`
	Live    bool     `json:"live"`
	Min     float64  `json:"min"`
	Max     float64  `json:"max"`
	Step    float64  `json:"step"`
	Default float64  `json:"default"`
	Choices []string `json:"choices"`
}

var kindNames = map[mask.Kind]string{
	mask.Real: "number", mask.Whole: "number", mask.Choice: "choice", mask.Text: "text", mask.Path: "path",
}

func (s *Server) settings() *settings {
	state := s.desk.State()
	all := &settings{s.desk.Presets(), state.Preset, state.Edited, state.Bypass, state.Mute, state.Input, []widget{}, map[string]any{}}
	for _, p := range state.Config.Parameters() {
		all.Controls = append(all.Controls,
			widget{p.Name, kindNames[p.Kind], p.Unit, p.Help, p.Live(), p.Min, p.Max, control.Step(p), p.Default, p.Choices})
		if all.Values[p.Name] = state.Config.Text(p.Name); kindNames[p.Kind] == "number" {
			all.Values[p.Name] = state.Config.Number(p.Name)
		}
	}
	return all
}

func (s *Server) serveSocket(w http.ResponseWriter, r *http.Request) {
	select {
	case s.pages <- struct{}{}:
		defer func() { <-s.pages }()
	default:
		http.Error(w, fmt.Sprintf("%d pages are open already; close one", maxPages), http.StatusServiceUnavailable)
		return
	}
	socket, err := websocket.Accept(w, r, nil)
	if err != nil {
		return // Accept has answered
	}
	defer func() { _ = socket.CloseNow() }()
	socket.SetReadLimit(control.MaxMessageBytes)
	ctx, cancel := context.WithCancel(r.Context())
	defer cancel()
	go func() {
		defer cancel()
		s.listen(ctx, socket)
	}()
	s.inform(ctx, socket)
}

// listen obeys the page until it leaves. One that talks too fast is made to wait.
func (s *Server) listen(ctx context.Context, socket *websocket.Conn) {
	for limiter := control.NewLimiter(); limiter.Wait(ctx) == nil; {
		_, message, err := socket.Read(ctx)
		if err != nil {
			return
		}
		// With the refusal go the settings, to put the control back.
		if err := s.obey(message); err != nil && wsjson.Write(ctx, socket, update{Refusal: err.Error(), Settings: s.settings()}) != nil {
			return
		}
	}
}

func (s *Server) obey(message []byte) error {
	var o order
	if json.Unmarshal(message, &o) == nil {
		switch value := o.Value.(type) {
		case float64:
			return s.desk.Set(o.Key, value)
		case string:
			switch o.Key {
			case "preset":
				return s.desk.Select(value)
			case "input":
				return s.desk.SelectInput(value)
			}
			return s.desk.SetText(o.Key, value)
		case bool:
			switch o.Key {
			case "bypass":
				s.desk.SetBypass(value)
				return nil
			case "mute":
				s.desk.SetMute(value)
				return nil
			case "reset":
				return s.desk.ResetPreset()
			}
		}
	}
	return errors.New(`a message must be like {"key": "pitch.semitones", "value": 7}`)
}

// inform keeps the page up to date until it leaves, or stops reading.
func (s *Server) inform(ctx context.Context, socket *websocket.Conn) {
	changed, stopWatching := s.desk.Watch()
	defer stopWatching()
	view := s.spectrogram.open()
	defer s.spectrogram.close(view)
	ticker := time.NewTicker(updatePeriod)
	defer ticker.Stop()
	for next := (update{Axis: newAxis()}); ; next = (update{}) {
		select {
		case <-changed:
			next.Settings = s.settings()
		default:
		}
		now := s.desk.Reading()
		next.Reading = &reading{now, control.ConditionOf(s.desk.State(), now)}
		if send(ctx, socket, next, s.spectrogram.take(view)) != nil {
			return
		}
		<-ticker.C
	}
}

func send(ctx context.Context, socket *websocket.Conn, next update, columns []byte) error {
	ctx, cancel := context.WithTimeout(ctx, writeTimeout)
	defer cancel()
	if err := wsjson.Write(ctx, socket, next); err != nil || len(columns) == 0 {
		return err
	}
	return socket.Write(ctx, websocket.MessageBinary, columns)
}
