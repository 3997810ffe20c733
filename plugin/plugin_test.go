// Package plugin tries the built plug-ins in real hosts.
package plugin

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"testing"

	"github.com/basilar-audio/basilar/internal/host/sndfile"
	"github.com/basilar-audio/basilar/internal/synth"
	"github.com/basilar-audio/basilar/internal/testutil/measure"
	"github.com/basilar-audio/basilar/internal/testutil/testengine"
	"github.com/basilar-audio/basilar/internal/testutil/testrig"
	"github.com/basilar-audio/basilar/plugin/ports"
)

var build = sync.OnceValues(func() ([]byte, error) { return exec.Command("make", "-C", "..", "plugins").CombinedOutput() })

// install builds the plug-ins, and lets the programs of a rig find them. It returns their folder.
func install(t *testing.T, rig *testrig.Rig) string {
	t.Helper()
	if out, err := build(); err != nil {
		t.Fatalf("%v: %s", err, out)
	}
	folder, _ := filepath.Abs("../build/plugins") // it fails only with no working folder
	rig.Env = append(rig.Env, "LADSPA_PATH="+folder+"/ladspa", "LV2_PATH="+folder+"/lv2:/usr/lib/lv2")
	return folder
}

func slow(t *testing.T) {
	if testing.Short() {
		t.Skip("builds the plug-ins")
	}
	t.Parallel()
}

// ports.txt must only ever grow at the ends of its lines, and by new lines.
func TestPortsKeepTheirIndices(t *testing.T) {
	var got strings.Builder
	for _, p := range ports.All() {
		got.WriteString(p.Name() + ":")
		for _, port := range p.Ports {
			got.WriteString(" " + port.Name)
		}
		got.WriteString("\n")
	}
	if want, _ := os.ReadFile("testdata/ports.txt"); got.String() != string(want) {
		t.Errorf("name each new parameter at the end of ports.order, and of testdata/ports.txt; now:\n%s", &got)
	}
}

func TestHostsGiveTheEnginesSamples(t *testing.T) {
	slow(t)
	rig := testrig.New(t)
	install(t, rig)
	in, out := rig.Path("in.wav"), rig.Path("out.wav")
	for i, p := range ports.All() {
		for _, rateHz := range []int{44100, 16000} {
			x := synth.Speech(1, "halowe", 150, 0.05)[:p.Channels*rateHz/4]
			x = synth.Add(x, synth.Noise(1, len(x), 0.005))
			if err := sndfile.Save(in, x, sndfile.Info{RateHz: rateHz, Channels: p.Channels, Depth: "24"}); err != nil {
				t.Fatal(err)
			}
			x = testrig.Load(t, in)
			// At one rate the defaults, which the hosts must find for themselves.
			label, control, value := "basilar_"+p.Name(), p.Ports[2*p.Channels].Name, fmt.Sprint(5+i)
			words, ffmpegControl, soxControl, lv2Control := p.Preset, "", "", ""
			if rateHz == 44100 {
				words, ffmpegControl, soxControl, lv2Control = p.Preset+" "+p.Preset+"."+control+"="+value, ":c=c0="+value, value, "-c "+control+" "+value
			}
			want := testengine.Play(t, testengine.New(t, words, rateHz, p.Channels), x)
			for _, command := range []string{
				"ffmpeg -y -i " + in + " -af asetnsamples=479:p=0,ladspa=f=basilar:p=" + label + ffmpegControl + " -c:a pcm_f32le " + out,
				"sox --buffer 1237 " + in + " -e float -b 32 " + out + " ladspa basilar.so " + label + " " + soxControl,
				"lv2apply -i " + in + " -o " + out + " " + lv2Control + " urn:basilar:" + p.Name(),
			} {
				fields := strings.Fields(command)
				rig.Run(fields[0], fields[1:]...)
				got := testrig.Load(t, out)
				if len(got) != len(want) {
					t.Fatalf("%s at %d Hz: %d samples of %d", command, rateHz, len(got), len(want))
				}
				// Against the input's level, as two hosts round to 24 bits what may be 40 dB down.
				if db := measure.ErrorDB(got, want) + measure.LevelDB(want) - measure.LevelDB(x); db > -100 {
					t.Errorf("%s at %d Hz: %.0f dB off", command, rateHz, db)
				}
			}
		}
	}
}

func TestTheLV2DataValidates(t *testing.T) {
	slow(t)
	rig := testrig.New(t)
	files, _ := filepath.Glob(install(t, rig) + "/lv2/basilar.lv2/*.ttl")
	testrig.Need(t, "sord_validate")
	if said := rig.Run("lv2_validate", files...); !strings.Contains(said, "Found 0 errors") {
		t.Error(said)
	}
}

func TestThePluginsAreGoodGuests(t *testing.T) {
	slow(t)
	rig := testrig.New(t)
	library, host := install(t, rig)+"/ladspa/basilar.so", rig.Path("host")
	rig.Run("cc", "-O1", "-o", host, "testdata/host.c", "-ldl", "-lm", "-pthread")
	for _, trial := range []string{"scan", "manners"} {
		if said := rig.Run(host, library, trial); said != "" {
			t.Errorf("%s printed %q", trial, said)
		}
	}
	var first, last float64
	said := rig.Run(host, library, "cycles", "1000")
	if _, err := fmt.Sscanf(said, "first_mib %g\nlast_mib %g", &first, &last); err != nil || last > first+2 {
		t.Errorf("memory is not flat: %s", said)
	}
	// The kernel itself makes a thread wait now and then, for a page. The stock runtime does in 2 % of calls.
	var calls, sleeps int
	said = rig.Run(host, library, "threads", "10000")
	if _, err := fmt.Sscanf(said, "calls %d\nsleeps %d", &calls, &sleeps); err != nil || sleeps > calls/1000 {
		t.Errorf("run sleeps: %s", said)
	}
}

func TestTheManualsFilterChainDenoises(t *testing.T) {
	slow(t)
	server := testrig.NewPipeWire(t)
	install(t, server.Rig)
	page, err := os.ReadFile("../docs/plugins.md")
	snippet := regexp.MustCompile("(?s)```conf\n(.*?)```").FindSubmatch(page)
	if err != nil || snippet == nil {
		t.Fatal("the page has no snippet", err)
	}
	folder := server.Path("pipewire/pipewire.conf.d")
	if err := os.MkdirAll(folder, 0o700); err != nil || os.WriteFile(folder+"/basilar.conf", snippet[1], 0o600) != nil {
		t.Fatal("the snippet could not be written", err)
	}
	server.Kill()
	server.StartServer()
	noise := synth.Fan(1, testrig.RateHz, 2*testrig.RateHz, 0.02)
	server.NewMicrophone("desk", noise)
	server.Run("pactl", "set-default-source", "desk")
	server.AwaitSource("basilar_denoised")
	call := server.Record("basilar_denoised")
	testrig.Eventually(t, "the noise to fall by 25 to 41 dB", func() bool {
		fall := measure.LevelDB(noise) - measure.LevelDB(call.Next(1))
		return fall > 25 && fall < 41
	})
}

func TestJalvPlaysUnderJACK(t *testing.T) {
	slow(t)
	jack := testrig.NewJACK(t)
	install(t, jack.Rig)
	jack.Start("jalv", "-i", "-n", "shift", "-c", "semitones=7", "urn:basilar:pitch_mono")
	jack.AwaitPort("shift:out")
	jack.Play("shift:in", synth.Tones(testrig.RateHz, 30, 0.25, 220))
	jack.AwaitConnection("shift:in", "jackplay")
	sound := jack.Record(1, "shift:out")()
	if cents := measure.Cents(measure.FrequencyHz(sound[len(sound)/2:], testrig.RateHz), 220); !(cents > 698 && cents < 702) {
		t.Errorf("a fifth is %.1f cents", cents)
	}
}
