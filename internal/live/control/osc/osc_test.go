package osc

import (
	"encoding/binary"
	"net"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/rs/zerolog"

	"github.com/basilar-audio/basilar/internal/live/control"
	"github.com/basilar-audio/basilar/internal/live/control/desktest"
	"github.com/basilar-audio/basilar/internal/testutil/testrig"
)

func bundle(elements ...[]byte) []byte {
	packet := []byte(bundleTag + "\x00\x00\x00\x00\x00\x00\x00\x01")
	for _, element := range elements {
		packet = append(binary.BigEndian.AppendUint32(packet, uint32(len(element))), element...)
	}
	return packet
}

func TestParseReadsWhatLibloWrites(t *testing.T) {
	rig := testrig.New(t)
	packet := []byte(rig.Run("oscsend", "-", "/a/b", "ihfdsSTFNcm", "-3", "5", "0.5", "-0.25", "four", "x", "c", "00901040"))
	want := Message{"/a/b", []any{-3.0, 5.0, 0.5, -0.25, "four", "x", 1.0, 0.0, nil, nil, nil}}
	if got, err := Parse(bundle(packet, bundle(packet))); err != nil || !reflect.DeepEqual(got, []Message{want, want}) {
		t.Errorf("got %v (%v), want %v twice", got, err, want)
	}
	if theirs := rig.Run("oscsend", "-", "/abc", "f", "-3.5"); string(Encode("/abc", -3.5)) != theirs {
		t.Errorf("we write %q, and liblo %q", Encode("/abc", -3.5), theirs)
	}
}

func malformed() [][]byte {
	good := Encode("/pitch/semitones", 5.0)
	deep := good
	for range maxBundleDepth + 1 {
		deep = bundle(deep)
	}
	return [][]byte{
		{}, good[:len(good)-1], good[:len(good)-4], append(slices.Clone(good), 0, 0, 0, 0), []byte("/abc"), Encode("pitch", 1.0),
		[]byte("/a\x00\x00f\x00\x00\x00\x00\x00\x00\x00"), []byte("/a\x00\x00,?\x00\x00"), []byte("/a\x00\x00,b\x00\x00\xff\xff\xff\xfc"),
		[]byte(bundleTag), bundle(good, good[:24]), bundle(good, nil), append(bundle(good), 0x7f, 0xff, 0xff, 0xfc), deep,
	}
}

func FuzzParse(f *testing.F) {
	for _, packet := range append(malformed(), Encode("/preset", "voice"), bundle(Encode("/bypass", 1.0), Encode("/pitch/pan", 9.0))) {
		f.Add(packet)
	}
	desk := desktest.New(f, "chain = ['pitch']")
	f.Fuzz(func(t *testing.T, packet []byte) {
		messages, err := Parse(packet)
		if err != nil && messages != nil || 4*len(messages) > len(packet) {
			t.Fatalf("%d messages, and the error %v", len(messages), err)
		}
		for _, m := range messages {
			_ = obey(desk, m)
		}
		config := desk.State().Config
		for _, p := range config.Parameters() {
			if low, high := p.Range(); !(config.Number(p.Name) >= low && config.Number(p.Name) <= high) {
				t.Fatalf("%s is %g", p.Name, config.Number(p.Name))
			}
		}
	})
}

// A script is a socket that delivers its packets and then is closed.
type script struct {
	net.PacketConn
	packets [][]byte
}

func (s *script) ReadFrom(buffer []byte) (int, net.Addr, error) {
	if len(s.packets) == 0 {
		return 0, nil, net.ErrClosed
	}
	n := copy(buffer, s.packets[0])
	s.packets = s.packets[1:]
	return n, nil, nil
}

func TestBadPacketsChangeNothing(t *testing.T) {
	for _, packet := range malformed() {
		if _, err := Parse(packet); err == nil {
			t.Errorf("%q was accepted", packet)
		}
	}
	desk := desktest.New(t, "chain = ['pitch']")
	before := desktest.Snapshot(desk)
	Serve(&script{packets: append(malformed(),
		bundle(Encode("/bypass", 1.0), Encode("/pad", strings.Repeat("x", control.MaxMessageBytes))),
		Encode("/bypass", "yes"), Encode("/preset", 99.0), Encode("/pitch/semitones", "nan"), Encode("/", 1.0),
		[]byte("/bypass\x00"), []byte("/bypass\x00,f\x00\x00\x7f\xc0\x00\x00"), []byte("/bypass\x00,TT\x00"),
	)}, desk, zerolog.Nop())
	if after := desktest.Snapshot(desk); after != before {
		t.Errorf("the settings became\n%s", after)
	}
}

func TestABundleIsObeyedInOrder(t *testing.T) {
	desk := desktest.New(t, "")
	Serve(&script{packets: [][]byte{bundle(
		Encode("/preset", "pitch"), Encode("/pitch/semitones", 99.0), Encode("/pitch/formant", "keep"), Encode("/bypass", "toggle"),
	)}}, desk, zerolog.Nop())
	if s := desk.State(); s.Config.Number(control.IntervalKey) != 24 || s.Config.Text("pitch.formant") != "keep" || !s.Bypass {
		t.Errorf("the settings are\n%s", desktest.Snapshot(desk))
	}
}

func TestAFloodIsDroppedWithFewWords(t *testing.T) {
	const sent = 20 * control.MaxMessagesPerSecond
	desk, log := desktest.New(t, ""), new(strings.Builder)
	Serve(&script{packets: slices.Repeat([][]byte{Encode("/preset", "own.toml")}, sent)}, desk, zerolog.New(log))
	if loads, lines := desk.State().Loads, strings.Count(log.String(), "\n"); loads < control.MaxMessagesPerSecond || loads > sent/2 || lines < 1 || lines > 9 {
		t.Errorf("%d of %d were obeyed, with %d lines of log", loads, sent, lines)
	}
}
