package sndfile_test

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/basilar-audio/basilar/internal/host/container"
	"github.com/basilar-audio/basilar/internal/host/sndfile"
	"github.com/basilar-audio/basilar/internal/synth"
	"github.com/basilar-audio/basilar/internal/testutil/measure"
)

// convert copies a sound as render does, and returns it with what was said of damage and of losses.
func convert(t *testing.T, from, to string) (samples []float64, info sndfile.Info, damage, lost string) {
	t.Helper()
	r, err := sndfile.Open(t.Context(), from)
	if err != nil {
		t.Fatal(err)
	}
	defer r.Close()
	w := must(sndfile.Create(to, r.Info))
	defer w.Discard()
	for block, frames := make([]float64, 4799*r.Channels), 1; frames > 0; {
		frames, _ = r.Read(block)
		samples = append(samples, block[:frames*r.Channels]...)
	}
	if err := errors.Join(w.Write(samples), w.Commit()); err != nil {
		t.Fatal(err)
	}
	return samples, r.Info, r.Damage(), strings.Join(w.Lost(), ", ")
}

func holed(data []byte, count int) []byte {
	data = slices.Clone(data)
	clear(data[len(data)/2:][:count])
	return data
}

func TestJoinedAndDamagedFilesAreReadToTheEnd(t *testing.T) {
	t.Parallel()
	folder := t.TempDir()
	save(t, filepath.Join(folder, "source.wav"), music(6), stereo)
	const bare = " -write_xing 0 -id3v2_version 0 "
	tool(t, folder, "ffmpeg -i source.wav a.mp3"+bare+"bare.mp3"+bare+"-ac 1 mono.mp3"+bare+"-ar 22050 slow.mp3 a.ogg -ar 16000 -ac 1 slow.ogg a.opus a.flac a.aac a.wav")
	file := func(name string) []byte { return must(os.ReadFile(filepath.Join(folder, name))) }
	for name, c := range map[string]struct {
		parts           [][]byte
		seconds, holeAt float64
	}{
		"MP3s":              {[][]byte{file("a.mp3"), file("a.mp3"), file("bare.mp3")}, 18, 0},
		"mono then stereo":  {[][]byte{file("mono.mp3"), file("bare.mp3")}, 12, 0},
		"MP3s at two rates": {[][]byte{file("slow.mp3"), file("a.mp3")}, 12, 0},
		"padding and tags":  {[][]byte{container.Tags{}.EncodeID3(), make([]byte, 700), file("bare.mp3"), []byte("TAG"), make([]byte, 125)}, 6, 0},
		"Ogg at two rates":  {[][]byte{file("a.ogg"), file("slow.ogg"), file("a.opus")}, 18, 0},
		"Opus":              {[][]byte{file("a.opus"), file("a.opus")}, 12, 0},
		"WAVs":              {[][]byte{file("a.wav"), file("a.wav")}, 12, 0},
		"a hole in MP3":     {[][]byte{holed(file("a.mp3"), 2000)}, 6, 3},
		"a hole in Ogg":     {[][]byte{holed(file("a.ogg"), 100)}, 5, 3},
		"a hole in Opus":    {[][]byte{holed(file("a.opus"), 100)}, 5, 3},
		"a hole in FLAC":    {[][]byte{holed(file("a.flac"), 100)}, 6, 3},
		"a hole in AAC":     {[][]byte{holed(file("a.aac"), 900)}, 6, 3},
	} {
		got, info, damage, _ := convert(t, write(t, filepath.Join(folder, "in"), slices.Concat(c.parts...)), filepath.Join(folder, "out.wav"))
		if seconds := float64(len(got)) / 2 / rateHz; info.RateHz != rateHz || info.Channels != 2 || math.Abs(seconds-c.seconds) > 0.3 {
			t.Errorf("%s: %.2f s at %d Hz in %d channels", name, seconds, info.RateHz, info.Channels)
			continue
		}
		left := synth.Channel(got, 0, 2)
		for _, part := range [][]float64{left[rateHz:][:rateHz/2], left[len(left)-rateHz:][:rateHz/2]} {
			if purity := measure.PurityDB(part, rateHz, 20, 220, 1234); purity < 20 {
				t.Errorf("%s: the tones are %.0f dB pure", name, purity)
			}
		}
		var at float64
		if _, _ = fmt.Sscanf(regexp.MustCompile(`near \S+`).FindString(damage), "near %g", &at); math.Abs(at-c.holeAt) > 1.1 || c.holeAt == 0 && damage != "" {
			t.Errorf("%s: %q", name, damage)
		}
	}
}

func TestARecordingThatWasNeverFinishedIsReadToItsEnd(t *testing.T) {
	for _, format := range []string{"wav", "rf64", "aiff", "caf"} {
		for _, statedSeconds := range []float64{0, 0.05} {
			path, info := filepath.Join(t.TempDir(), "a."+format), sndfile.Info{RateHz: rateHz, Channels: 2, Depth: "16"}
			want, _ := load(t, save(t, path, music(0.2), info))
			whole := must(os.ReadFile(path))
			stated := want[:2*int(statedSeconds*rateHz)]
			early := must(os.ReadFile(save(t, path, stated, info)))
			write(t, path, append(early, whole[len(whole)-2*(len(want)-len(stated)):]...))
			if got, _ := readAll(t, path); !slices.Equal(got, want) {
				t.Errorf("%s that states %g s: %d of %d samples", format, statedSeconds, len(got), len(want))
			}
			if got, told := readAll(t, piped(t, must(os.ReadFile(path)))); !told && !slices.Equal(got, want) {
				t.Errorf("%s that states %g s, in a pipe: %d of %d samples, and no word", format, statedSeconds, len(got), len(want))
			}
		}
	}
}

func wave(frameBytes, bits byte, chunks ...container.Chunk) []byte {
	format := container.Chunk{ID: "fmt ", Body: []byte{1, 0, 1, 0, 0x80, 0xBB, 0, 0, 0, 0, 0, 0, frameBytes, 0, bits, 0}}
	body := append([]byte("WAVE"), container.WAV.Encode(append([]container.Chunk{format}, chunks...))...)
	return container.WAV.Encode([]container.Chunk{{ID: "RIFF", Body: body}})
}

func TestTwentyFourBitsInFourBytes(t *testing.T) {
	for name, samples := range map[string][]int32{"low": {1 << 22, -1<<21 - 1}, "low, unextended": {1 << 22, 1<<24 - 1<<21 - 1}, "high": {1 << 30, -1<<29 - 256}} {
		data := container.Chunk{ID: "data", Body: must(binary.Append(nil, binary.LittleEndian, samples))}
		if got, info := load(t, write(t, filepath.Join(t.TempDir(), "a"), wave(4, 24, data))); info.Depth != "24" || !slices.Equal(got, []float64{0.5, -0.25 - 0x1p-23}) {
			t.Errorf("%s: got %v at depth %s", name, got, info.Depth)
		}
	}
}

func TestChunksAreKeptOrTheirLossIsTold(t *testing.T) {
	t.Chdir(t.TempDir())
	chunks := []container.Chunk{
		{ID: "cue ", Body: append([]byte{150, 0, 0, 0}, make([]byte, 150*24)...)}, {ID: "LIST", Body: []byte("adtllabl\x0B\x00\x00\x00\x01\x00\x00\x00Chorus\x00\x00")},
		{ID: "smpl", Body: make([]byte, 36)}, {ID: "iXML", Body: []byte("<SCENE>12A</SCENE>.")},
	}
	write(t, "a.wav", wave(1, 8, append([]container.Chunk{{ID: "data", Body: bytes.Repeat([]byte{9}, 301)}}, chunks...)...))
	for _, out := range []string{"b.wav", "b.rf64"} {
		want, _, _, lost := convert(t, "a.wav", out)
		kept := container.ReadTags(container.FromBytes(must(os.ReadFile(out)))).Chunks
		if got, damaged := readAll(t, out); lost != "" || damaged || !slices.Equal(got, want) || !reflect.DeepEqual(kept, chunks) {
			t.Errorf("%s has %d samples and %d chunks, and lost %q", out, len(got), len(kept), lost)
		}
	}
	if _, _, _, lost := convert(t, "a.wav", "b.flac"); lost != "the cues, the cues' names, the iXML, the loops" {
		t.Errorf("FLAC lost %q", lost)
	}
}

func TestCoverArtAndTagsCrossBetweenFormats(t *testing.T) {
	t.Parallel()
	folder := t.TempDir()
	save(t, filepath.Join(folder, "source.wav"), music(0.2), stereo)
	tool(t, folder, "ffmpeg -f lavfi -i nullsrc=s=300x300,geq=random(1)*255 -frames 1 cover.png")
	tool(t, folder, "ffmpeg -i source.wav -i cover.png -map 0 -map 1 -c:v copy -id3v2_version 3 -metadata title=Été–夏 -metadata composer=Zoë 0.mp3")
	from := "0.mp3"
	for _, to := range []string{"1.mp3", "2.flac", "3.ogg", "4.opus", "5.wav", "6.aiff", "7.m4a", "8.mp3"} {
		if _, _, damage, lost := convert(t, filepath.Join(folder, from), filepath.Join(folder, to)); damage+lost != "" {
			t.Errorf("%s: %q, %q", to, damage, lost)
		}
		from = to
		// In WAV, ffprobe reads only the plain list of texts.
		if report := string(tool(t, folder, "ffprobe -show_format -show_streams "+to)); !strings.Contains(report, "=Été–夏") || !strings.Contains(report, "=Zoë") && to != "5.wav" || !strings.Contains(report, "width=300") {
			t.Fatalf("%s has\n%s", to, report)
		}
	}
	if !bytes.Contains(must(os.ReadFile(filepath.Join(folder, from))), must(os.ReadFile(filepath.Join(folder, "cover.png")))) {
		t.Error("the picture changed")
	}
	if _, _, _, lost := convert(t, filepath.Join(folder, from), filepath.Join(folder, "a.caf")); lost != "the cover art, the tag COMPOSER" {
		t.Errorf("CAF lost %q", lost)
	}
}

func TestSurroundAndOpusSurviveOgg(t *testing.T) {
	t.Parallel()
	folder := t.TempDir()
	for channels, codec := range map[int]string{6: "libvorbis", 7: "libopus", 8: "libopus"} {
		var tones [][]float64
		for c := range channels {
			tones = append(tones, synth.Tones(rateHz, 0.5, 0.2, float64(50+20*c)))
		}
		save(t, filepath.Join(folder, "a.wav"), synth.Interleave(tones...), sndfile.Info{RateHz: rateHz, Channels: channels})
		tool(t, folder, fmt.Sprintf("ffmpeg -y -i a.wav -af channelmap=channel_layout=%d.1 -c:a %s a.ogg", channels-1, codec))
		read, _, _, _ := convert(t, filepath.Join(folder, "a.ogg"), filepath.Join(folder, "b.ogg"))
		want := doubles(tool(t, folder, "ffmpeg -i a.ogg -f f64le -"))
		for _, got := range [][]float64{read, doubles(tool(t, folder, "ffmpeg -i b.ogg -f f64le -"))} {
			for c := range channels {
				if db := measure.ErrorDB(synth.Channel(got, c, channels)[:20000], synth.Channel(want, c, channels)[:20000]); db > -3 {
					t.Errorf("channel %d of %d is %.1f dB off", c+1, channels, db)
				}
			}
		}
		if isOpus := bytes.Contains(must(os.ReadFile(filepath.Join(folder, "b.ogg"))), []byte("OpusHead")); isOpus != (codec == "libopus") {
			t.Errorf("%s became another codec", codec)
		}
	}
}
