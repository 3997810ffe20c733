package main

import (
	"errors"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/basilar-audio/basilar/engine"
	"github.com/basilar-audio/basilar/internal/host/sndfile"
	"github.com/basilar-audio/basilar/internal/synth"
	"github.com/basilar-audio/basilar/internal/testutil/measure"
)

const (
	testRateHz = 48_000
	asProgram  = "BASILAR_TEST_AS_RENDER" // makes the test binary the program itself
)

func TestMain(m *testing.M) {
	if os.Getenv(asProgram) != "" {
		main()
	}
	os.Exit(m.Run())
}

func program(t *testing.T) string {
	t.Helper()
	path, err := os.Executable()
	noError(t, err)
	return path
}

func noError(t *testing.T, errs ...error) {
	t.Helper()
	if err := errors.Join(errs...); err != nil {
		t.Fatal(err)
	}
}

// run wants a status, nothing on standard output, and a text on standard error (or nothing).
func run(t *testing.T, status int, complaint string, args ...string) {
	t.Helper()
	var stdout, stderr strings.Builder
	got := command.Run(t.Context(), args, &stdout, &stderr)
	if got != status || stdout.Len() > 0 || !strings.Contains(stderr.String(), complaint) || complaint == "" && stderr.Len() > 0 {
		t.Fatalf("%v: status %d, %q, %q; want %d and %q", args, got, &stdout, &stderr, status, complaint)
	}
}

func saveSound(t *testing.T, path string, channels int, samples []float64) {
	t.Helper()
	noError(t, sndfile.Save(path, samples, sndfile.Info{RateHz: testRateHz, Channels: channels, Depth: "double"}))
}

func loadSound(t *testing.T, path string) ([]float64, sndfile.Info) {
	t.Helper()
	samples, info, err := sndfile.Load(t.Context(), path)
	noError(t, err)
	return samples, info
}

func rendered(t *testing.T, flags ...string) []float64 {
	t.Helper()
	run(t, 0, "", append([]string{"in.wav", "out.wav"}, flags...)...)
	samples, _ := loadSound(t, "out.wav")
	return samples
}

func TestChunksAndKeptDelayGiveTheSameSamples(t *testing.T) {
	if testing.Short() {
		t.Skip("crunches numbers on one goroutine")
	}
	t.Chdir(t.TempDir())
	in := synth.Add(synth.Tones(testRateHz, 0.4, 0.2, 110, 277), synth.Noise(1, testRateHz, 0.01))
	saveSound(t, "in.wav", 2, in)
	for _, preset := range engine.Presets() {
		want := rendered(t, "--preset", preset)
		for _, chunk := range []string{"1", "479", "4096", "100000"} {
			if got := rendered(t, "--preset", preset, "--chunk", chunk); len(got) != len(in) || !slices.Equal(got, want) {
				t.Errorf("%s differs with --chunk %s", preset, chunk)
			}
		}
		const delay = 2 * testRateHz / 100
		aligned, late := rendered(t, "-p", preset, "--latency", "10"), rendered(t, "-p", preset, "--latency", "10", "--keep-delay")
		if !slices.Equal(late[delay:], aligned[:len(in)-delay]) {
			t.Errorf("%s with --keep-delay is not the same sound 10 ms later", preset)
		}
	}
}

func TestTinyFilesKeepTheirLength(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, in := range [][]float64{{}, {0.5}, {0.5, -0.25, 0.125}} {
		saveSound(t, "in.wav", 1, in)
		same := func(x, y float64) bool { return math.Abs(x-y) < 1e-12 }
		if got := rendered(t, "-p", "identity"); !slices.EqualFunc(got, in, same) || len(rendered(t, "-p", "voice")) != len(in) {
			t.Errorf("%v became %v", in, got)
		}
	}
}

func TestSoundIsNormalASecondAfterBrokenSamples(t *testing.T) {
	if testing.Short() {
		t.Skip("crunches numbers on one goroutine")
	}
	t.Chdir(t.TempDir())
	const rate, from, to = 16_000, 8_000, 12_000
	normal := synth.Noise(1, to+2*rate, 0.001)
	for i, x := range synth.Tones(rate, float64(len(normal))/rate, 0.05, 200, 400, 600, 800, 1000) {
		normal[i] += x * max(math.Sin(2*math.Pi*3*float64(i)/rate), 0) // in syllables, or a denoiser takes it for hum
	}
	for _, flags := range []string{"-p identity", "-p denoise", "-s denoise.method=statistical", "-p voice -s pitch.semitones=5"} {
		levelAfter := func(in []float64) float64 {
			noError(t, sndfile.Save("in.wav", in, sndfile.Info{RateHz: rate, Channels: 1, Depth: "double"}))
			out := rendered(t, strings.Fields(flags)...)
			if level := measure.LevelDB(out); math.IsNaN(level) || math.IsInf(level, 1) {
				t.Errorf("%s: the output is not finite", flags)
			}
			return measure.LevelDB(out[to+rate:])
		}
		want := levelAfter(normal)
		for _, pattern := range [][]float64{{0}, {1}, {1, 1, 1, 1, -1, -1, -1, -1}, {math.NaN()}, {math.Inf(1), math.Inf(-1)}, {1e300, -1e30, 5e-324}} {
			broken := slices.Clone(normal)
			copy(broken[from:to], slices.Repeat(pattern, to-from))
			if got := levelAfter(broken); math.Abs(got-want) > 1 {
				t.Errorf("%s: after %v the level is %.1f dB from normal", flags, pattern, got-want)
			}
		}
	}
}

func TestManyFilesGiveTheSameSamplesAsOneAtATime(t *testing.T) {
	t.Chdir(t.TempDir())
	args := []string{"--out-dir", "all", "-p", "voice", "-s", "pitch.semitones=3", "absent.wav"}
	for i := range 5 {
		name := fmt.Sprint(i, ".wav")
		saveSound(t, name, 1+i%2, synth.Noise(uint64(i), 3000+500*i, 0.1))
		args = append(args, name)
	}
	run(t, 1, "1 of 6 files failed", args...)
	for _, name := range args[7:] {
		noError(t, os.Rename(name, "in.wav"))
		if got, _ := loadSound(t, filepath.Join("all", name)); !slices.Equal(got, rendered(t, args[2:6]...)) {
			t.Errorf("%s differs", name)
		}
	}
}

func TestRefusalsAndWarnings(t *testing.T) {
	t.Chdir(t.TempDir())
	saveSound(t, "in.wav", 1, synth.Noise(1, 2000, 0.5))
	saveSound(t, "nine.wav", 9, make([]float64, 9))
	original, err := os.ReadFile("in.wav")
	noError(t, err, os.Symlink("in.wav", "link.wav"), os.Link("in.wav", "hard.wav"), os.WriteFile("cut.wav", original[:9000], 0o644),
		sndfile.Save("slow.wav", []float64{0}, sndfile.Info{RateHz: 4000, Channels: 1}))
	for _, c := range []struct {
		line      string
		status    int
		complaint string
	}{
		{"in.wav", 2, "name an input and an output"},
		{"in.wav cut.wav out.wav", 2, "--out-dir"},
		{"in.wav out.wav --chunk 0", 2, "--chunk must be"},
		{"in.wav out.wav --depth 12", 2, "--depth must be"},
		{"in.wav out.wav --format midi", 2, "--format must be"},
		{"in.wav out.flac --depth float", 1, "has no depth float"},
		{"in.wav ./in.wav", 1, "would overwrite the input"},
		{"in.wav link.wav", 1, "would overwrite the input"},
		{"in.wav hard.wav", 1, "would overwrite the input"},
		{"--out-dir . in.wav", 1, "would overwrite the input"},
		{"--out-dir . --format flac cut.wav cut.mp3", 1, "would both become cut.flac"},
		{"nine.wav out.wav", 1, "nine.wav: 9 channels are out of range"},
		{"slow.wav out.wav", 1, "slow.wav: a sample rate of 4000 Hz is out of range"},
		{"cut.wav done.wav", 0, "cut.wav is truncated"},
		{"in.wav done.wav --depth 16", 0, "clipped at full scale"},
	} {
		run(t, c.status, c.complaint, strings.Fields("-p identity "+c.line)...)
	}
	if now, _ := os.ReadFile("in.wav"); !slices.Equal(now, original) {
		t.Error("the input changed")
	}
	if left, _ := filepath.Glob("*"); len(left) != 7 {
		t.Errorf("a refusal left a file: %v", left)
	}
}

func TestAnInterruptLeavesTheOldFileAndNoOther(t *testing.T) {
	t.Chdir(t.TempDir())
	saveSound(t, "out.wav", 1, make([]float64, 1000))
	old, err := os.ReadFile("out.wav")
	noError(t, err)
	process := exec.CommandContext(t.Context(), program(t), "-p", "identity", "-", "out.wav")
	process.Env = append(os.Environ(), asProgram+"=1")
	feed, err := process.StdinPipe()
	noError(t, err, process.Start())
	_, err = feed.Write(old[:len(old)/2]) // and then it stalls
	noError(t, err)

	files := func() int { names, _ := filepath.Glob("*"); return len(names) }
	for deadline := time.Now().Add(time.Minute); files() < 2; time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("it never began to write")
		}
	}
	noError(t, process.Process.Signal(os.Interrupt))
	_ = process.Wait()
	if now, _ := os.ReadFile("out.wav"); process.ProcessState.ExitCode() != 1 || files() != 1 || !slices.Equal(now, old) {
		t.Errorf("%v, with %d files", process.ProcessState, files())
	}
}
