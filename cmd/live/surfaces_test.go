package main

import (
	"math"
	"net"
	"os"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/basilar-audio/basilar/internal/host/rtmidi"
	"github.com/basilar-audio/basilar/internal/live/control/osc"
	"github.com/basilar-audio/basilar/internal/testutil/measure"
	"github.com/basilar-audio/basilar/internal/testutil/testengine"
	"github.com/basilar-audio/basilar/internal/testutil/testrig"
)

func TestOSCAndTheConfigFileSetTheInterval(t *testing.T) {
	t.Parallel()
	jack := testrig.NewJACK(t)
	controller, err := net.ListenPacket("udp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = controller.Close() }()
	config := jack.Path("stage.toml")
	writeFile(t, config, "chain = ['pitch']\n[pitch]\nsemitones = 7")
	p := playOnJACK(t, jack, "--config", config, "--osc", "127.0.0.1:0", "--osc-feedback", controller.LocalAddr().String())
	playTone(t, jack, inPort, toneHz)
	hear(t, jack, 7)

	p.osc(jack.Rig, "/pitch/semitones", "f", "-3.5")
	p.osc(jack.Rig, "/pitch/semitones", "f", "nan")
	writeFile(t, config, "chain = ['pitch']\n[pitch]\nsemitone = 2")
	p.await("stage.toml: line 3", 1)
	hear(t, jack, -3.5)

	writeFile(t, config+"~", "chain = ['eq', 'pitch']\nlatency = '10ms'\n[pitch]\nsemitones = 12") // as many editors save
	if err := os.Rename(config+"~", config); err != nil {
		t.Fatal(err)
	}
	p.await("asks for a latency of 10ms but runs at 20ms", 1)
	hear(t, jack, 12)

	_ = controller.SetReadDeadline(time.Now().Add(10 * time.Second))
	for packet, want := make([]byte, 512), osc.Encode("/pitch/semitones", 12.0); !slices.Equal(packet[:len(want)], want); {
		if _, _, err := controller.ReadFrom(packet); err != nil {
			t.Fatalf("the controller was not told of the reload: %v", err)
		}
	}
	p.end(jack.Rig, syscall.SIGTERM)
}

// It is not parallel, as the sender in this process finds the server through the environment.
func TestMIDISetsTheInterval(t *testing.T) {
	if testing.Short() {
		t.Skip("slow")
	}
	jack := testrig.NewJACK(t)
	t.Setenv("JACK_DEFAULT_SERVER", testrig.JACKServer)
	config := jack.Path("pedals.toml")
	writeFile(t, config, "chain = ['identity']\n[midi]\nprogram5 = 'pitch'\ncc20 = 'pitch.semitones -12 0'")
	p := playOnJACK(t, jack, "--config", config, "--midi-from", "PEDALS")
	playTone(t, jack, inPort, toneHz)
	lamps := jack.Start("stdbuf", "-oL", "jack_midi_dump", "lamps")
	jack.Connect("basilar-feedback:out", "lamps:input")

	pedals, err := rtmidi.OpenOutput("jack", "pedals") // plugged in after the start
	if err != nil {
		t.Fatal(err)
	}
	defer pedals.Close()
	p.await("MIDI: connected", 1)
	send := func(bytes ...byte) {
		message := rtmidi.Message{Length: uint8(len(bytes))}
		copy(message.Bytes[:], bytes)
		pedals.Send(message)
	}
	send(0xC0, 5)
	send(0xB0, 20, 64)
	p.awaitSetting("pitch.semitones", "-6")
	hear(t, jack, -6)
	send(0xE0, 0x7F, 0x7F)
	p.awaitSetting("pitch.semitones", "2")
	send(0xB0, 64, 127)
	p.awaitSetting("bypass", "true")
	send(0xB0, 64, 0)

	jack.Start("jack_midiseq", "keys", "4800", "0", "67", "2400")
	jack.Connect("keys:out", "basilar-midi:in")
	p.awaitSetting("pitch.semitones", "7")
	hear(t, jack, 7)
	if shown := lamps.Stdout.String(); !strings.Contains(shown, "b0 14 7f") {
		t.Errorf("the fader on cc20 was not sent to its top:\n%s", shown)
	}
}

func TestMIDIChangesTheKeyWithoutAClick(t *testing.T) {
	testengine.SkipIfShort(t)
	const sungHz = 440 // a third above is C in the key of C, and C sharp in D
	jack := testrig.NewJACK(t)
	t.Setenv("JACK_DEFAULT_SERVER", testrig.JACKServer)
	config, show := jack.Path("singer.toml"), jack.Path("show.wav")
	writeFile(t, config, "chain = ['pitch']\npitch.steps = 2\npitch.scale = 'major'\n[midi]\ncc20 = 'pitch.key 0 2'")
	p := playOnJACK(t, jack, "--config", config, "--midi-from", "pedals", "--record", show)
	playTone(t, jack, inPort, sungHz)
	pedals, err := rtmidi.OpenOutput("jack", "pedals")
	if err != nil {
		t.Fatal(err)
	}
	defer pedals.Close()
	p.await("MIDI: connected", 1)
	listen(jack, outPort)
	pedals.Send(rtmidi.Message{Bytes: [3]byte{0xB0, 20, 127}, Length: 3})
	p.awaitSetting("pitch.key", "D")
	listen(jack, outPort)
	p.end(jack.Rig, syscall.SIGTERM)

	sound := testrig.Load(t, show)
	sound = sound[slices.IndexFunc(sound, func(x float64) bool { return x > 0.1 })+rateHz/4 : len(sound)-rateHz/5]
	for hz, part := range map[float64][]float64{523.25: sound[:rateHz/4], 554.37: sound[len(sound)-rateHz/4:]} {
		if got := measure.FrequencyHz(part, rateHz); math.Abs(measure.Cents(got, hz)) > 2 {
			t.Errorf("got %.2f Hz, want %g", got, hz)
		}
	}
	worst := worstPurityDB(sound, 523.25, 554.37)
	if t.Logf("the worst moment is %.1f dB", -worst); worst < 38 {
		t.Error("there is a click")
	}
}

func TestKeysSetTheInterval(t *testing.T) {
	slow(t)
	jack := testrig.NewJACK(t)
	socket := jack.Path("tmux")
	tmux := func(args ...string) string { return jack.Run("tmux", append([]string{"-u", "-S", socket}, args...)...) }
	shows := func(text string) {
		t.Helper()
		testrig.Eventually(t, "the screen to show "+text, func() bool {
			return strings.Contains(strings.Join(strings.Fields(tmux("capture-pane", "-p")), " "), text)
		})
	}
	jack.Start("tmux", "-u", "-S", socket, "-f", os.DevNull, "-D")
	testrig.Eventually(t, "tmux", func() bool { _, err := os.Stat(socket); return err == nil })
	tmux("new-session", "-d", "-x", "80", "-y", "24",
		"sh", "-c", `"$0" --host jack --channels 1 --preset voice --osc 0; echo "status $?"; read line; echo "typed $line"; sleep 30`, jack.Self())
	shows("PLAYING")
	shows("(20.0 engine +")
	tmux("send-keys", "[", "[", "b")
	shows("38 dB")
	shows("BYPASSED")
	tmux("send-keys", "b", "P")
	shows("pitch]")
	tmux("send-keys", "+", "+", "+", "+", "-", "Right")
	shows(" 4 ")
	playTone(t, jack, inPort, toneHz)
	hear(t, jack, 4)
	shows("-12 dB")

	_, port, _ := strings.Cut(tmux("capture-pane", "-p"), "OSC 127.0.0.1:")
	jack.Run("oscsend", "127.0.0.1", strings.Fields(port)[0], "/pitch/semitones", "f", "-7.25")
	shows("-7.25")
	tmux("send-keys", "C-c")
	shows("status 0")
	tmux("send-keys", "echoed", "Enter")
	shows("echoed typed echoed") // the terminal is as it was
}
