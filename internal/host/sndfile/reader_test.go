package sndfile_test

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/basilar-audio/basilar/internal/host/sndfile"
	"github.com/basilar-audio/basilar/internal/testutil/measure"
)

// readAll also tells whether the file was found damaged.
func readAll(t *testing.T, path string) (samples []float64, damaged bool) {
	t.Helper()
	r, err := sndfile.Open(t.Context(), path)
	if err != nil {
		t.Fatal(err)
	}
	defer r.Close()
	for block := make([]float64, 479*r.Channels); ; {
		frames, err := r.Read(block)
		if errors.Is(err, io.EOF) {
			return samples, r.Damage() != ""
		} else if err != nil {
			t.Fatal(err)
		}
		samples = append(samples, block[:frames*r.Channels]...)
	}
}

func TestOtherProgramsFilesReadWholeCutAndPiped(t *testing.T) {
	folder := t.TempDir()
	source := music(4)
	save(t, filepath.Join(folder, "source.wav"), source, stereo)
	tool(t, folder, `ffmpeg -i source.wav a.wav -rf64 always b.wav -c:a pcm_s24le c.wav -c:a adpcm_ima_wav d.wav
		a.aiff a.caf a.w64 a.au a.flac a.ogg a.opus a.mp3 -write_xing 0 b.mp3 -write_xing 0 -q:a 2 c.mp3`)
	for _, path := range must(filepath.Glob(filepath.Join(folder, "?.*"))) {
		t.Run(filepath.Base(path), func(t *testing.T) {
			whole, damaged := readAll(t, path)
			if damaged || len(whole) < len(source) {
				t.Fatalf("%d of %d samples, damaged: %v", len(whole), len(source), damaged)
			}
			data := must(os.ReadFile(path))
			if got, damaged := readAll(t, piped(t, data)); damaged || !slices.Equal(got, whole) {
				t.Errorf("through a pipe: %d of %d samples, damaged: %v", len(got), len(whole), damaged)
			}

			data = data[:len(data)*2/3+1]
			statesLength := !strings.HasSuffix(path, "b.mp3") && !strings.HasSuffix(path, "c.mp3")
			for _, cut := range []string{write(t, path+".cut", data), piped(t, data)} {
				got, damaged := readAll(t, cut)
				if len(got) < len(whole)/3 || len(got) > len(whole)*3/4 || statesLength && !damaged {
					t.Fatalf("%s: %d of %d samples, damaged: %v", cut, len(got), len(whole), damaged)
				}
				if n := len(got) - 4096; measure.ErrorDB(got[:n], whole[:n]) > -120 { // a codec's last block is broken
					t.Errorf("%s: what is there differs", cut)
				}
			}
		})
	}
}

func TestWaveWithoutALengthIsReadToItsEnd(t *testing.T) {
	info := sndfile.Info{RateHz: rateHz, Channels: 2, Depth: "16"}
	path := save(t, filepath.Join(t.TempDir(), "a.wav"), music(0.1), info)
	want, _ := load(t, path)
	data := must(os.ReadFile(path))
	for _, sizes := range [][2]uint32{ // as ffmpeg, sox, arecord, GStreamer and crashed recorders leave them
		{0xFFFFFFFF, 0xFFFFFFFF}, {0x7FFFF024, 0x7FFFF000}, {0x80000024, 0x80000000}, {0x7FFF0024, 0x7FFF0000},
		{0, 0}, {36, 0}, {0xFFFFFFFF, 0},
	} {
		binary.LittleEndian.PutUint32(data[4:], sizes[0])
		binary.LittleEndian.PutUint32(data[bytes.Index(data, []byte("data"))+4:], sizes[1])
		for _, path := range []string{write(t, path, data), piped(t, data)} {
			if got, damaged := readAll(t, path); damaged || !slices.Equal(got, want) {
				t.Errorf("sizes %x in %s: %d of %d samples, damaged: %v", sizes, path, len(got), len(want), damaged)
			}
		}
	}
}

func TestWhatOtherProgramsPipeIsRead(t *testing.T) {
	folder := t.TempDir()
	want, _ := load(t, save(t, filepath.Join(folder, "a.wav"), music(0.3), sndfile.Info{RateHz: rateHz, Channels: 2, Depth: "16"}))
	for _, line := range []string{
		"ffmpeg -i a.wav -f wav -c:a pcm_f32le -", "ffmpeg -i a.wav -f flac -", "ffmpeg -i a.wav -f au -",
		"ffmpeg -i a.wav -f aiff -", "ffmpeg -i a.wav -f w64 -", "ffmpeg -i a.wav -f wav -rf64 always -",
		"sox --ignore-length a.wav -b 24 -t wav -", "sox --ignore-length a.wav -t flac -",
	} {
		t.Run(line, func(t *testing.T) {
			if got, damaged := readAll(t, piped(t, tool(t, folder, line))); damaged || !slices.Equal(got, want) {
				t.Errorf("%d of %d samples, damaged: %v", len(got), len(want), damaged)
			}
		})
	}
}

func TestCancellingReleasesAReadOnAStalledPipe(t *testing.T) {
	data := must(os.ReadFile(save(t, filepath.Join(t.TempDir(), "a.wav"), music(0.1), stereo)))
	path := fifo(t, "in")
	feed := must(os.OpenFile(path, os.O_RDWR, 0))
	defer func() { _ = feed.Close() }()
	must(feed.Write(data[:1000]))
	ctx, cancel := context.WithCancel(t.Context())
	r := must(sndfile.Open(ctx, path))
	defer r.Close()
	go cancel()
	if _, err := r.Read(make([]float64, 4096)); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestWhatIsNotAudioIsRefusedWithARemedy(t *testing.T) {
	t.Setenv("PATH", "")
	folder := t.TempDir()
	for path, want := range map[string]string{
		write(t, filepath.Join(folder, "it's.m4a"), []byte("\x00\x00\x00\x1cftypM4A and so on")): "sudo apt install ffmpeg",
		write(t, filepath.Join(folder, "empty.wav"), nil):                                        "nothing in it",
		filepath.Join(folder, "absent.wav"):                                                      "absent.wav: no such file",
		folder:                                                                                   "is a folder",
	} {
		if _, err := sndfile.Open(t.Context(), path); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
