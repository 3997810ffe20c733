package terminal

import (
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/basilar-audio/basilar/internal/live/control"
	"github.com/basilar-audio/basilar/internal/live/control/desktest"
)

func TestTheScreenFitsAnySizeAndPrintsNamesAsText(t *testing.T) {
	desk := desktest.New(t, "chain = ['denoise', 'pitch']")
	desk.Publish(func(r *control.Reading) { r.Input, r.Problem, r.OutputDB = "\x1b]0;x\a", "a\nb", 30 })
	for _, size := range [][2]int{{1, 1}, {20, 5}, {60, 24}, {80, 24}, {300, 90}} {
		p := panel{desk: desk, width: size[0], height: size[1]}
		for range 30 {
			p.press(keyDown)
			rows := p.rows([]notice{{text: "\x1b[2J"}, {text: strings.Repeat("long ", 99)}})
			screen := strings.Join(rows, "")
			if len(rows) != p.height || strings.ContainsAny(screen, "\x1b\a\n") || p.height >= 24 && !strings.Contains(screen, " > ") {
				t.Fatalf("at %v the rows are %q", size, rows)
			}
			if i := slices.IndexFunc(rows, func(row string) bool { return utf8.RuneCountInString(row) > p.width }); i >= 0 && p.width >= 60 {
				t.Fatalf("at %v, %q is too wide", size, rows[i])
			}
		}
	}
}

func TestAnEscapeSequenceIsOneKey(t *testing.T) {
	keys := make(chan string, 16)
	readKeys(strings.NewReader("b\x1b[A\x1bOD\x1b[1;5C\x1b[15~+\x1b"), keys)
	var got []string
	for key := range keys {
		got = append(got, key)
	}
	if want := []string{"b", keyUp, keyLeft, "\x1b[1;5C", "\x1b[15~", "+", "\x1b"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestTheLogIsPutForPeople(t *testing.T) {
	for line, want := range map[string]string{
		`{"level":"info","time":"t","input":"mic","message":"playing"}`:   "",
		`{"level":"warn","time":"t","count":3,"message":"dropouts"}`:      "Dropouts",
		`{"level":"info","time":"t","message":"pitch.pan has no effect"}`: "pitch.pan has no effect",
	} {
		if n, shown := parseNotice([]byte(line)); shown != (want != "") || shown && n.text[len("12:00  "):] != want {
			t.Errorf("%s: got %q, shown %t", line, n.text, shown)
		}
	}
}
