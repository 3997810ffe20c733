package sndfile_test

import (
	"bytes"
	"errors"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/basilar-audio/basilar/internal/host/ffmpeg"
	"github.com/basilar-audio/basilar/internal/host/sndfile"
	"github.com/basilar-audio/basilar/internal/synth"
	"github.com/basilar-audio/basilar/internal/testutil/measure"
)

func TestEveryFormatHoldsAnyLength(t *testing.T) {
	for _, format := range libraryFormats {
		for _, frames := range []int{0, 1, 9001} {
			t.Run(format, func(t *testing.T) {
				if format == "opus" && frames == 0 {
					t.Skip("libsndfile cannot read an Opus stream that has no audio page")
				}
				want := music(0.2)[:2*frames]
				got, damaged := readAll(t, save(t, filepath.Join(t.TempDir(), "a."+format), want, stereo))
				if damaged || len(got) != len(want) {
					t.Fatalf("%d of %d samples, damaged: %v", len(got), len(want), damaged)
				}
				limitDB := -120.0
				if slices.Contains([]string{"ogg", "opus", "mp3"}, format) {
					limitDB = -20
				}
				if frames > 1 && measure.ErrorDB(got, want) > limitDB {
					t.Errorf("error of %.1f dB", measure.ErrorDB(got, want))
				}
			})
		}
	}
}

func TestDepthIsKeptWhereTheFormatHasIt(t *testing.T) {
	for _, c := range [][3]string{
		{"wav", "8", "8"}, {"aiff", "8", "8"}, {"flac", "8", "8"}, {"caf", "32", "32"}, {"w64", "double", "double"},
		{"wav", "ulaw", "ulaw"}, {"flac", "ulaw", "16"}, {"flac", "32", "24"}, {"flac", "double", "24"}, {"WAV", "", "float"},
	} {
		_, info := load(t, save(t, filepath.Join(t.TempDir(), "a."+c[0]), music(0.01), sndfile.Info{RateHz: rateHz, Channels: 2, Depth: c[1]}))
		if info.Depth != c[2] {
			t.Errorf("%s at depth %q came to %s, want %s", c[0], c[1], info.Depth, c[2])
		}
	}
}

func TestIntegersClipAndNeverWrap(t *testing.T) {
	loud := []float64{1, -1, 1.0001, -1.0001, 3, -3, 1e300, -1e300, math.Inf(1), math.Inf(-1)}
	for _, depth := range []string{"8", "16", "24", "32", "ulaw", "alaw"} {
		got, _ := load(t, save(t, filepath.Join(t.TempDir(), "a.wav"), loud, sndfile.Info{RateHz: rateHz, Channels: 1, Depth: depth}))
		for i, x := range got {
			if math.Abs(x-math.Copysign(1, loud[i])) > 0.03 {
				t.Errorf("depth %s: %g became %g", depth, loud[i], x)
			}
		}
	}
}

func TestDitherCarriesAToneBelowOneStep(t *testing.T) {
	const step = 1.0 / 32768
	tone := synth.Tones(rateHz, 1, 0.4*step, 1000) // rounding alone would leave nothing
	samples := synth.Interleave(tone, make([]float64, len(tone)))
	info, folder := sndfile.Info{RateHz: rateHz, Channels: 2, Depth: "16"}, t.TempDir()
	got, _ := load(t, save(t, filepath.Join(folder, "a.wav"), samples, info))
	left := synth.Channel(got, 0, 2)

	noise := synth.Add(left, synth.Scale(tone, -1))
	if offDB := measure.LevelDB(noise) - 20*math.Log10(step/2); math.Abs(offDB) > 0.2 {
		t.Errorf("the noise is %.2f dB from that of triangular dither, half a step", offDB)
	}
	if ratio := measure.Phasor(left, rateHz, 1000) / measure.Phasor(tone, rateHz, 1000); math.Abs(real(ratio)-1) > 0.05 {
		t.Errorf("the tone is %.3f of itself", ratio)
	}
	if right := synth.Channel(got, 1, 2); slices.Max(right) != 0 || slices.Min(right) != 0 {
		t.Error("the silent channel was dithered")
	}
	if again, _ := load(t, save(t, filepath.Join(folder, "b.wav"), samples, info)); !slices.Equal(again, got) {
		t.Error("a second run differs")
	}
}

func TestPipesCarryEveryFormatToFFmpeg(t *testing.T) {
	for _, c := range [][2]string{{"", "float"}, {"a.wav", "24"}, {"a.wav", "8"}, {"a.flac", "16"}, {"a.aiff", "16"}} {
		folder, info := t.TempDir(), sndfile.Info{RateHz: rateHz, Channels: 3, Depth: c[1]}
		want, _ := load(t, save(t, filepath.Join(folder, "want.wav"), music(0.3)[:3*9001], info))
		path, received := drain(t, "out"+c[0])
		save(t, path, want, info)
		write(t, filepath.Join(folder, "piped"), received())
		if got := doubles(tool(t, folder, "ffmpeg -i piped -f f64le -")); !slices.Equal(got, want) {
			t.Errorf("%v: ffmpeg reads %d of %d samples, or other ones", c, len(got), len(want))
		}
	}
}

func TestAnUnknownLengthStillMakesAnOrdinaryWave(t *testing.T) {
	path := filepath.Join(t.TempDir(), "a.wav")
	w := must(sndfile.Create(path, stereo))
	if err := errors.Join(w.Write(music(0.1)), w.Commit()); err != nil {
		t.Fatal(err)
	}
	if got, damaged := readAll(t, path); damaged || len(got) != len(music(0.1)) || !bytes.HasPrefix(must(os.ReadFile(path)), []byte("RIFF")) {
		t.Errorf("%d samples, damaged: %v", len(got), damaged)
	}
}

func TestTagsAreKept(t *testing.T) {
	folder := t.TempDir()
	save(t, filepath.Join(folder, "source.wav"), music(0.1), stereo)
	const tags = " -metadata title=Été -metadata artist=Nobody "
	tool(t, folder, "ffmpeg -i source.wav"+tags+"a.flac"+tags+"a.mp3"+tags+"a.ogg"+tags+
		"-write_bext 1 -metadata time_reference=123456 -af pan=2.1|c0=c0|c1=c1|c2=c0 a.wav")
	for _, c := range [][3]string{
		{"a.wav", "b.wav", "time_reference=123456"}, {"a.wav", "c.wav", "channel_layout=2.1"},
		{"a.flac", "b.mp3"}, {"a.mp3", "b.flac"}, {"a.ogg", "b.opus"}, {"a.flac", "b.aiff"}, {"a.flac", "b.caf"}, {"a.wav", "b.ogg"},
	} {
		samples, info := load(t, filepath.Join(folder, c[0]))
		save(t, filepath.Join(folder, c[1]), samples, info)
		report := string(tool(t, folder, "ffprobe -show_format -show_streams "+c[1]))
		for _, want := range []string{"=Été", "=Nobody", c[2]} {
			if !strings.Contains(report, want) {
				t.Errorf("%s to %s lost %q", c[0], c[1], want)
			}
		}
	}
}

func TestTheOldFileStandsUntilCommit(t *testing.T) {
	folder := t.TempDir()
	target, link := write(t, filepath.Join(folder, "old.wav"), []byte("old")), filepath.Join(folder, "link.wav")
	if err := errors.Join(os.Symlink("old.wav", link), os.Chmod(target, 0o640)); err != nil {
		t.Fatal(err)
	}
	w := must(sndfile.Create(link, stereo))
	if err := w.Write(music(0.1)); err != nil {
		t.Fatal(err)
	}
	w.Discard()
	if string(must(os.ReadFile(target))) != "old" || len(must(os.ReadDir(folder))) != 2 {
		t.Fatal("a discarded sound left a trace")
	}
	save(t, link, music(0.1), stereo)
	if got, _ := load(t, target); len(got) == 0 || must(os.Stat(target)).Mode() != 0o640 || must(os.Readlink(link)) != "old.wav" {
		t.Error("replacing a file lost its mode, or the link to it")
	}
}

func TestAFullDiskIsNoticedInEveryFormat(t *testing.T) {
	if !alone(t) {
		return
	}
	var usual syscall.Rlimit
	if err := syscall.Getrlimit(syscall.RLIMIT_FSIZE, &usual); err != nil {
		t.Fatal(err)
	}
	sound := music(0.5)
	formats := libraryFormats
	if ffmpeg.Installed() && !testing.Short() {
		formats = append(slices.Clone(formats), "m4a")
	}
	for _, format := range formats {
		folder := t.TempDir()
		path := save(t, filepath.Join(folder, "a."+format), sound, stereo)
		old := must(os.ReadFile(path))
		for _, room := range []int{10, len(old) / 2, len(old) - 1} {
			limited := syscall.Setrlimit(syscall.RLIMIT_FSIZE, &syscall.Rlimit{Cur: uint64(room), Max: usual.Max})
			err := sndfile.Save(path, sound, stereo)
			if err := errors.Join(limited, syscall.Setrlimit(syscall.RLIMIT_FSIZE, &usual)); err != nil {
				t.Fatal(err)
			}
			if err == nil || !strings.Contains(strings.ToLower(err.Error()), "file") || !bytes.Equal(must(os.ReadFile(path)), old) || len(must(os.ReadDir(folder))) != 1 {
				t.Errorf("%s with room for %d of %d bytes: got %v, or the folder changed", format, room, len(old), err)
			}
		}
	}
}

func TestWhatAFormatCannotHoldIsRefused(t *testing.T) {
	for _, c := range []struct {
		name             string
		rateHz, channels int
		want             string
	}{
		{"a.opus", 44100, 1, "cannot hold 44100 Hz"},
		{"a.mp3", 48000, 6, "cannot hold 6 channels"},
		{"a.mid", 48000, 1, "end the name in .wav"},
		{"absent/a.wav", 48000, 1, "there is no folder"},
		{".", 48000, 1, "is a folder"},
	} {
		folder := t.TempDir()
		_, err := sndfile.Create(filepath.Join(folder, c.name), sndfile.Info{RateHz: c.rateHz, Channels: c.channels})
		if err == nil || !strings.Contains(err.Error(), c.want) || len(must(os.ReadDir(folder))) > 0 {
			t.Errorf("%s: got %v, want %q and no file", c.name, err, c.want)
		}
	}
}
