package web

import (
	"net/http"
	"net/http/httptest"
	"net/netip"
	"slices"
	"strings"
	"testing"

	"github.com/coder/websocket"
	"github.com/coder/websocket/wsjson"

	"github.com/basilar-audio/basilar/internal/live/control"
	"github.com/basilar-audio/basilar/internal/live/control/desktest"
	"github.com/basilar-audio/basilar/internal/synth"
)

// The handler is called directly: nothing here listens on, or is sent to, any of these addresses.
func TestTheGate(t *testing.T) {
	local := NewGate("127.0.0.1", netip.MustParseAddrPort("127.0.0.1:80"), "")
	open := NewGate("0.0.0.0", netip.MustParseAddrPort("0.0.0.0:80"), "")
	_, token, _ := strings.Cut(open.URL(), "?")
	for _, c := range []struct {
		gate                Gate
		host, origin, query string
		want                bool
	}{
		{local, "127.0.0.1:80", "", "", true},
		{local, "LOCALHOST:80", "http://localhost:80", "", true},
		{local, "[::1]:80", "http://[::1]:80", "", true},
		{local, "other.example:80", "http://other.example:80", "", false},
		{local, "localhost.other.example", "", "", false},
		{local, "192.0.2.1:80", "", "", false},
		{local, "127.0.0.1:80", "http://other.example", "", false},
		{local, "127.0.0.1:80", "http://127.0.0.1:81", "", false},
		{local, "127.0.0.1:80", "null", "", false},
		{open, "192.0.2.1:80", "http://192.0.2.1:80", token, true},
		{open, "192.0.2.1:80", "", "", false},
		{open, "127.0.0.1:80", "", "token=", false},
		{open, "192.0.2.1:80", "", token + "x", false},
		{open, "other.example:80", "", token, false},
	} {
		for _, path := range []string{"/", "/settings.toml", "/socket"} {
			request, answer := httptest.NewRequest(http.MethodGet, path+"?"+c.query, nil), httptest.NewRecorder()
			request.Host = c.host
			request.Header.Set("Origin", c.origin)
			NewServer(desktest.New(t, ""), &Spectrogram{}, c.gate).Handler().ServeHTTP(answer, request)
			if admitted := answer.Code != http.StatusForbidden; admitted != c.want {
				t.Errorf("%s with Host %q, Origin %q and query %q gave %d", path, c.host, c.origin, c.query, answer.Code)
			}
		}
	}
}

func TestBadMessagesAreRefusedAndChangeNothing(t *testing.T) {
	desk := desktest.New(t, "chain = ['pitch']")
	before := desktest.Snapshot(desk)
	server := httptest.NewServer(NewServer(desk, &Spectrogram{}, NewGate("127.0.0.1", netip.MustParseAddrPort("127.0.0.1:0"), "")).Handler())
	defer server.Close()
	page, _, err := websocket.Dial(t.Context(), server.URL+"/socket", nil)
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = page.CloseNow() }()
	answer := func(message string) (refusal string, err error) {
		err = page.Write(t.Context(), websocket.MessageText, []byte(message))
		for err == nil && refusal == "" {
			var u update
			err = wsjson.Read(t.Context(), page, &u)
			refusal = u.Refusal
		}
		return refusal, err
	}
	for _, message := range []string{
		``, `{`, `[]`, `null`, `{"key": "pitch.semitones"}`, `{"key": "pitch.semitones", "value": NaN}`,
		`{"key": "pitch.semitones", "value": 1e999}`, `{"key": "pitch.semitones", "value": "NaN"}`, `{"key": "pitch.semitones", "value": true}`,
		`{"key": "bypass", "value": [1]}`, `{"key": "preset", "value": "<b>"}`, `{"key": "chain", "value": "eq"}`,
	} {
		if _, err := answer(message); err != nil {
			t.Fatalf("%s: %v", message, err)
		}
	}
	_, err = answer(`{"key": "bypass", "value": true}` + strings.Repeat(" ", control.MaxMessageBytes))
	if err == nil || desktest.Snapshot(desk) != before {
		t.Errorf("a long message gave %v, and the settings are\n%s", err, desktest.Snapshot(desk))
	}
}

func TestTheSpectrogramPutsATonesLevelAtItsLabel(t *testing.T) {
	for _, rateHz := range []int{22_050, 48_000, 96_000} {
		for _, tick := range newAxis().Ticks {
			var s Spectrogram
			view := s.open()
			tone := synth.Tones(rateHz, 0.15, 0.1, tick.Hz)
			var frames []float32
			for _, x := range synth.Interleave(tone, synth.Scale(tone, 0.1)) {
				frames = append(frames, float32(x))
			}
			s.Feed(rateHz, 1, frames)
			columns := s.take(view)
			for side, wantDB := range []float64{-20, -40} {
				column := columns[len(columns)-(2-side)*rows:][:rows]
				row := int(tick.Height * rows)
				levelDB := (float64(column[row])/255 - 1) * rangeDB
				if levelDB < wantDB-2.5 || levelDB > wantDB+0.5 || slices.Max(column) > column[row]+4 {
					t.Errorf("%g Hz at %d Hz shows %.1f dB at its label, want %g", tick.Hz, rateHz, levelDB, wantDB)
				}
			}
		}
	}
}
