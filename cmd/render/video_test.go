package main

import (
	"math"
	"os"
	"slices"
	"testing"

	"github.com/basilar-audio/basilar/internal/synth"
	"github.com/basilar-audio/basilar/internal/testutil/measure"
)

func TestFFmpegsFormatsUnderAwkwardNames(t *testing.T) {
	t.Chdir(t.TempDir())
	want := synth.Tones(testRateHz, 0.5, 0.2, 313, 1009)
	saveSound(t, "in.wav", 1, want)
	shell(t, `mkdir in; cd in; ffmpeg -v error -i ../in.wav ./-i.m4a "a b'c.mp4" ./concat:x.m4a a.webm -c:a alac -sample_fmt s16p alac.m4a`)
	t.Chdir("in")
	names := []string{"-i.m4a", "a b'c.mp4", "concat:x.m4a", "a.webm", "alac.m4a"}
	run(t, 0, "", append([]string{"-p", "identity", "--out-dir", "http:out", "--"}, names...)...)
	run(t, 0, "", "-p", "identity", "../in.wav", "http:out/a.wma")
	for _, name := range append(names, "a.wma") {
		if got, _ := loadSound(t, "http:out/"+name); len(got) < len(want) || measure.ErrorDB(got[:len(want)], want) > -15 {
			t.Errorf("%s has %d of %d samples, or other ones", name, len(got), len(want))
		}
	}
	before, _ := loadSound(t, "alac.m4a")
	if after, _ := loadSound(t, "http:out/alac.m4a"); !slices.Equal(before, after) {
		t.Error("ALAC is not bit for bit")
	}
}

func TestAVideoKeepsItsPictureAndItsSync(t *testing.T) {
	t.Chdir(t.TempDir())
	click := make([]float64, testRateHz)
	click[testRateHz/2] = 0.9
	saveSound(t, "click.wav", 1, click)
	shell(t, `ffmpeg -v error -f lavfi -i testsrc=d=2:s=64x64:r=10 -itsoffset 0.3 -i click.wav -c:v mpeg4 in.mp4 -c:v mpeg4 -c:a flac in.mkv
		for kind in mp4 mkv; do
			render -p identity in.$kind out.$kind;
			for side in in out; do
				ffmpeg -v error -i $side.$kind -map 0:v -c copy -f md5 $side.$kind.md5 -af aresample=async=1:first_pts=0 $side.$kind.wav;
			done;
			cmp in.$kind.md5 out.$kind.md5;
		done`)
	for _, name := range []string{"out.mp4.wav", "out.mkv.wav"} {
		x, _ := loadSound(t, name)
		if seconds := float64(slices.Index(x, slices.Max(x))) / testRateHz; math.Abs(seconds-0.8) > 0.002 {
			t.Errorf("in %s the click is at %.3f s", name, seconds)
		}
	}
	run(t, 0, "cannot hold the video", "-p", "identity", "in.mp4", "sound.wav")
	run(t, 1, "mkv holds any", "-p", "identity", "in.mp4", "bad.webm")
	if _, err := os.Stat("bad.webm"); err == nil {
		t.Error("half a file was left")
	}
}

func TestTheDecodersRemarksStayOutOfTheLog(t *testing.T) {
	t.Chdir(t.TempDir())
	saveSound(t, "in.wav", 1, synth.Noise(1, testRateHz, 0.1))
	shell(t, `ffmpeg -v error -i in.wav a.mp3; head -c 3000 a.mp3 >b.mp3; tail -c 4000 a.mp3 >>b.mp3
		render -p identity b.mp3 out.wav 2>log; grep -q 'damaged near' log; [ -z "$(grep -v '^{' log)" ]`)
}

func TestTheManualPageAndTheCompletionsKnowFlagsAndParameters(t *testing.T) {
	t.Chdir(t.TempDir())
	shell(t, `render --generate man >page.1; MANWIDTH=200 man --warnings -l page.1 >text 2>warnings; [ ! -s warnings ]
		grep -q -e --keep-delay text; grep -q pitch.retune_ms text
		render --generate bash >completion; . ./completion; name=$(awk '/^complete/ {print $5}' completion)
		offer() { COMP_LINE=$1; COMP_POINT=${#1}; $name || true; echo "${COMPREPLY[*]}"; }
		[ "$(offer 'r --keep')" = --keep-delay ]; [ "$(offer 'r -p thi')" = thirds ]; [ "$(offer 'r --set pitch.formant=k')" = keep ]`)
}
