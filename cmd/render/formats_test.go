package main

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/basilar-audio/basilar/internal/synth"
	"github.com/basilar-audio/basilar/internal/testutil/measure"
)

// shell runs a script in the working folder, where "render" is this program.
func shell(t *testing.T, script string) {
	t.Helper()
	for _, tool := range []string{"ffmpeg", "sox"} {
		if _, err := exec.LookPath(tool); err != nil || testing.Short() {
			t.Skipf("needs %s, and no -short", tool)
		}
	}
	script = `render() { ` + asProgram + `=1 "$0" "$@"; }; ` + strings.ReplaceAll(script, "\n\t\t\t", " ")
	if out, err := exec.CommandContext(t.Context(), "bash", "-eo", "pipefail", "-c", script, program(t)).CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
}

func TestEveryFormatComesThroughIdentity(t *testing.T) {
	t.Chdir(t.TempDir())
	saveSound(t, "source.wav", 2, synth.Noise(1, 2*4801, 0.5)) // loud enough to reach both rails
	shell(t, `mkdir in; cd in; ffmpeg -v error -i ../source.wav
			-c:a pcm_u8 u8.wav s16.wav -c:a pcm_s24le s24.wav -c:a pcm_s32le s32.wav -c:a pcm_f32le f32.wav
			-c:a pcm_f64le f64.wav -c:a pcm_mulaw -ar 8000 ulaw.wav -c:a pcm_alaw alaw.wav -c:a adpcm_ms adpcm.wav
			-rf64 always rf64.wav -write_bext 1 bext.wav -ac 6 -ar 96000 six.wav
			s16.aiff -c:a pcm_s24be s24.aif -c:a pcm_f32be f32.aiff s16.caf -c:a pcm_f32le f32.caf s16.w64 s16.au
			s24.flac -sample_fmt s16 -ar 22050 s16.flac vorbis.ogg opus.opus -ar 44100 lame.mp3
			-f wav 'Ça va, à 100%.WAV' -f flac really-flac.wav -f mp3 really-mp3.wav -f wav no-extension
		ffmpeg -v error -i ../source.wav -f wav - | cat >no-length.wav
		sox -V1 ../source.wav -b 24 -r 192000 -c 8 sox-eight.wav
		sox -V1 ../source.wav -b 8 -c 1 sox8.aiff; sox -V1 ../source.wav -b 8 sox8.flac
		sox -V1 ../source.wav -b 16 -B sox-rifx.wav; sox -V1 ../source.wav -b 32 sox32.w64`)
	inputs, _ := filepath.Glob("in/*")
	if len(inputs) != 34 {
		t.Fatalf("made %d files", len(inputs))
	}
	for _, in := range inputs {
		want, info := loadSound(t, in)
		outputs := []string{"out.wav"}
		if ext := filepath.Ext(in); !slices.Contains([]string{"", ".wav", ".ogg", ".opus", ".mp3"}, ext) {
			outputs = append(outputs, "out"+ext)
		}
		for _, out := range outputs {
			run(t, 0, "", "--preset", "identity", in, out)
			got, gotInfo := loadSound(t, out)
			switch {
			case len(got) != len(want) || len(want) == 0 || gotInfo.RateHz != info.RateHz || gotInfo.Channels != info.Channels || gotInfo.Depth != info.Depth:
				t.Errorf("%s to %s: %d samples at depth %s became %d at %s", in, out, len(want), info.Depth, len(got), gotInfo.Depth)
			case info.Depth != "float" && info.Depth != "double" && !slices.Equal(got, want):
				t.Errorf("%s to %s is not bit for bit", in, out)
			case measure.ErrorDB(got, want) > -140:
				t.Errorf("%s to %s: error of %.0f dB", in, out, measure.ErrorDB(got, want))
			}
		}
	}
}

func TestBetweenTwoFFmpegCommands(t *testing.T) {
	t.Chdir(t.TempDir())
	saveSound(t, "in.wav", 2, synth.Noise(1, 2*30001, 0.1))
	shell(t, `ffmpeg -v error -i in.wav -f wav -c:a pcm_f32le - | render -p identity - - | ffmpeg -v error -i - -c:a pcm_f32le piped.wav
		render -p identity - - <in.wav >redirected.wav
		render -p identity in.wav - | render -p identity - twice.wav
		render -p identity in.wav named.wav
		if render - in.wav <in.wav || render in.wav - >>in.wav; then exit 1; fi`)
	want, _ := loadSound(t, "in.wav")
	for _, name := range []string{"piped.wav", "redirected.wav", "twice.wav"} {
		if got, _ := loadSound(t, name); len(got) != len(want) || measure.ErrorDB(got, want) > -140 {
			t.Errorf("%s differs", name)
		}
	}
	redirected, _ := os.ReadFile("redirected.wav")
	if named, _ := os.ReadFile("named.wav"); !bytes.Equal(redirected, named) {
		t.Error("standard output sent to a file lacks the lengths that a named file has")
	}
}
