package container

import (
	"bytes"
	"io"
	"reflect"
	"runtime"
	"slices"
	"testing"
)

var sample = Tags{
	Texts:    []Text{{"TITLE", "Été – 夏"}, {"COMMENT", "a\nb"}, {"MOOD", "calm"}},
	Pictures: []Picture{{FrontCover, "image/png", "Vorderseite", bytes.Repeat([]byte{0xFF, 0, 7}, 30000)}},
}

func oggPage(flags byte, sequence uint32, packet string) []byte {
	p := append([]byte(oggMark), make([]byte, segmentsAt-len(oggMark))...)
	p[flagsAt] = flags
	return page(append(append(p, 1, byte(len(packet))), packet...)).renumber(sequence)
}

// files returns one of each kind, with the tags.
func files(tags Tags) map[string][]byte {
	var flac, ogg bytes.Buffer
	_ = RetagFLAC(&flac, FromBytes(append([]byte("fLaC\x80\x00\x00\x22"), make([]byte, 40)...)), tags)
	_ = RetagOgg(&ogg, FromBytes(slices.Concat(oggPage(firstOfStream, 0, "OpusHead"), oggPage(0, 1, "OpusTags"), oggPage(0, 2, "sound"))), tags)
	chunks := []Chunk{{"fmt ", []byte("\x01\x00\x01\x00\x80\xBB\x00\x00\x00\xEE\x02\x00\x04\x00\x18\x00")}, {"data", []byte("12345678")}, {"SSND", []byte("1")}, {"id3 ", tags.EncodeID3()}}
	return map[string][]byte{
		"flac": flac.Bytes(), "ogg": ogg.Bytes(),
		"mp3":  slices.Concat(tags.EncodeID3(), bytes.Repeat(append([]byte{0xFF, 0xF3, 0x14, 0xC0}, make([]byte, 20)...), 5)),
		"wav":  append([]byte("RIFF\x00\x00\x00\x00WAVE"), WAV.Encode(chunks)...),
		"aiff": append([]byte("FORM\x00\x00\x00\x00AIFF"), AIFF.Encode(chunks)...),
		"caf":  append([]byte("caff\x00\x01\x00\x00"), CAF.Encode(chunks)...),
	}
}

func TestTagsComeBackAsTheyWereWritten(t *testing.T) {
	for kind, data := range files(sample) {
		if got := ReadTags(FromBytes(data)); !slices.Equal(got.Texts, sample.Texts) || !reflect.DeepEqual(got.Pictures, sample.Pictures) {
			t.Errorf("%s: got %q and %d pictures", kind, got.Texts, len(got.Pictures))
		}
	}
}

func FuzzParsers(f *testing.F) {
	for _, data := range files(Tags{Texts: sample.Texts, Pictures: []Picture{{Data: []byte("x")}}}) {
		f.Add(data)
	}
	f.Add([]byte("ID3\x03\x00\xC0\x7F\x7F\x7F\x7F"))
	f.Add([]byte("RF64\xFF\xFF\xFF\xFFWAVEds64\x10\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\x00\xFF\xFF\xFF\xFF\xFF\xFF\xFF\x7Fdata\xFF\xFF\xFF\xFF"))
	f.Add([]byte("ID3\x02\x00\x00\x00\x00\x00\x0BTT2\x00\x00\x05\x01\xFF\xFEa\x00"))
	f.Fuzz(func(t *testing.T, data []byte) {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		file, total := FromBytes(data), int64(0)
		for _, part := range Split(file) {
			n, _ := io.Copy(io.Discard, part)
			total += n
		}
		SplitMPEG(file, true)
		Widen24(file)
		tags := ReadTags(file)
		tags.ID3 = nil
		tags.EncodeID3()
		_, _ = RetagFLAC(io.Discard, file, tags), RetagOgg(io.Discard, file, tags)
		runtime.ReadMemStats(&after)
		if allocated := after.TotalAlloc - before.TotalAlloc; total > file.Size() || allocated > 4<<20+2000*uint64(len(data)) {
			t.Errorf("%d bytes gave parts of %d, and allocated %d", len(data), total, allocated)
		}
	})
}
