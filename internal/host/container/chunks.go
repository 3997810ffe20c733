package container

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"iter"
	"math"
	"slices"
	"strings"
)

// A Dialect is one of the formats that are a row of chunks.
type Dialect string

// The dialects. RF64 is WAV.
const (
	WAV  Dialect = "WAV"
	AIFF Dialect = "AIFF"
	CAF  Dialect = "CAF"
)

// A Chunk is carried from one file to another of the same dialect, unread.
type Chunk struct {
	ID   string
	Body []byte
}

// The offsets of lengths: the whole file's, and in RF64 the 64-bit ones of the file and of the sound.
const formSizeAt, longFormSizeAt, longSoundSizeAt = 4, 20, 28

func dialectOf(f File) (d Dialect, known bool) {
	switch {
	case (hasAt(f, 0, "RIFF") || hasAt(f, 0, "RF64")) && hasAt(f, 8, "WAVE"):
		return WAV, true
	case hasAt(f, 0, "FORM") && hasAt(f, 8, "AIF"):
		return AIFF, true
	}
	return CAF, hasAt(f, 0, "caff")
}

func (d Dialect) sizeBytes() int64 { return map[Dialect]int64{WAV: 4, AIFF: 4, CAF: 8}[d] }
func (d Dialect) soundID() string {
	return map[Dialect]string{WAV: "data", AIFF: "SSND", CAF: "data"}[d]
}

func (d Dialect) padded(size int64) int64 {
	if d == CAF {
		return size
	}
	return size + size%2
}

// sizeAt returns -1 where there is no size.
func (d Dialect) sizeAt(f File, offset int64) int64 {
	switch data := bytesAt(f, offset, d.sizeBytes()); {
	case int64(len(data)) < d.sizeBytes():
		return -1
	case d == WAV:
		return int64(binary.LittleEndian.Uint32(data))
	case d == AIFF:
		return int64(binary.BigEndian.Uint32(data))
	default:
		return int64(binary.BigEndian.Uint64(data))
	}
}

func (d Dialect) appendSize(dst []byte, size int64) []byte {
	short := uint32(min(size, math.MaxUint32))
	switch d {
	case WAV:
		return binary.LittleEndian.AppendUint32(dst, short)
	case AIFF:
		return binary.BigEndian.AppendUint32(dst, short)
	default:
		return binary.BigEndian.AppendUint64(dst, uint64(size))
	}
}

// A place is where a chunk's body lies, by its header's word.
type place struct {
	id          string
	start, size int64
}

func (p place) within(f File) bool { return p.size >= 0 && p.size <= f.Size()-p.start }

func (d Dialect) placeAt(f File, offset int64) (p place, plausible bool) {
	p = place{string(bytesAt(f, offset, 4)), offset + 4 + d.sizeBytes(), d.sizeAt(f, offset+4)}
	if long := bytesAt(f, longSoundSizeAt, 8); p.id == d.soundID() && hasAt(f, 0, "RF64") && len(long) == 8 {
		p.size = int64(binary.LittleEndian.Uint64(long))
	}
	return p, p.start <= f.Size() && !strings.ContainsFunc(p.id, func(r rune) bool { return r < ' ' || r > '~' })
}

// places walks the chunks, up to the first that is cut short, or a further file.
func (d Dialect) places(f File) iter.Seq[place] {
	return func(yield func(place) bool) {
		for offset := 16 - d.sizeBytes(); ; { // 12, or in CAF 8
			p, plausible := d.placeAt(f, offset)
			if !plausible || p.id == "RIFF" || p.id == "FORM" || !yield(p) || !p.within(f) {
				return
			}
			offset = p.start + d.padded(p.size)
			if _, plausible := d.placeAt(f, offset); !plausible { // some programs do not pad
				offset = p.start + p.size
			}
		}
	}
}

func (d Dialect) find(f File, id string) (place, bool) {
	for p := range d.places(f) {
		if p.id == id {
			return p, true
		}
	}
	return place{}, false
}

// splitChunked takes files that were joined end to end apart, and finishes the last one's header.
func splitChunked(f File) (parts []Part) {
	for start := int64(0); ; {
		rest := section(f, start, f.Size())
		d, _ := dialectOf(rest)
		end := d.padded(8 + d.sizeAt(rest, formSizeAt))
		if d != CAF && end > 8 && end < rest.Size() {
			if next, joined := dialectOf(section(rest, end, rest.Size())); joined && next == d {
				parts, start = append(parts, Part{File: section(rest, 0, end)}), start+end
				continue
			}
		}
		return append(parts, Part{File: d.finish(rest)})
	}
}

// finish makes the header count all the samples, if a recorder stopped before it could.
func (d Dialect) finish(f File) File {
	sound, found := d.find(f, d.soundID())
	if !found || sound.size >= 0 && !d.runsOn(f, sound) {
		return f
	}
	size := f.Size() - sound.start
	if hasAt(f, 0, "RF64") {
		return patch(f, longFormSizeAt, binary.LittleEndian.AppendUint64(binary.LittleEndian.AppendUint64(nil, uint64(f.Size()-8)), uint64(size)))
	}
	if d != CAF {
		f = patch(f, formSizeAt, d.appendSize(nil, f.Size()-8))
	}
	return patch(f, sound.start-d.sizeBytes(), d.appendSize(nil, size))
}

// runsOn reports whether samples follow the end that the header gives.
func (d Dialect) runsOn(f File, sound place) bool {
	if !sound.within(f) {
		return false
	}
	const preambleBytes = 8 // that a chunk of no samples may have
	end := sound.start + sound.size
	if formEnd := 8 + d.sizeAt(f, formSizeAt); d != CAF && !hasAt(f, 0, "RF64") && sound.size > preambleBytes && formEnd > end+8 && formEnd <= f.Size() {
		return false // the header knows of what follows
	}
	for _, offset := range []int64{end, end + 1} {
		if next, plausible := d.placeAt(f, offset); plausible && next.within(f) {
			return false
		}
	}
	tail := bytesAt(f, end, TailBytes)
	return IsSound(tail) || len(tail) > 1 && sound.size <= preambleBytes && !isTag(tail)
}

// TailBytes is how many bytes IsSound needs to be sure.
const TailBytes = 4096

// IsSound reports whether bytes after a file's stated end are neither a tag nor some padding.
func IsSound(tail []byte) bool {
	padding := len(tail) < TailBytes && len(bytes.Trim(tail, "\x00")) < 32
	return !padding && !isTag(tail) && !isTag(tail[1:])
}

func isTag(data []byte) bool {
	return slices.ContainsFunc([]string{"ID3", "TAG", "APETAGEX", "LYRICS", "LIST", "id3 "}, func(mark string) bool { return bytes.HasPrefix(data, []byte(mark)) })
}

// notCarried describe the old samples, hold nothing, or are the encoder's to write.
var notCarried = strings.Split("fmt |data|fact|ds64|JUNK|junk|PAD |FLLR|filr|PEAK|levl|MD5 |bext|"+
	"COMM|SSND|FVER|CHAN|NAME|AUTH|(c) |ANNO|desc|kuki|pakt|chan|free|peak|ovvw|info", "|")

func readChunks(f File, d Dialect) (t Tags) {
	t.Dialect = d
	for p := range d.places(f) {
		if !p.within(f) || p.size > maxTagBytes || p.size == 0 || slices.Contains(notCarried, p.id) {
			continue
		}
		t.Chunks = append(t.Chunks, Chunk{p.id, bytesAt(f, p.start, p.size)})
		if p.id == "COMT" {
			t.readAIFFComments(t.Chunks[len(t.Chunks)-1].Body)
		}
		if strings.EqualFold(p.id, "id3 ") {
			t.readID3(t.Chunks[len(t.Chunks)-1].Body)
		}
	}
	return t
}

func (t *Tags) readAIFFComments(body fields) {
	for count := body.number(2); count > 0 && len(body) > 0; count-- {
		body.take(6) // its time and its marker
		size := body.number(2)
		t.Add("COMMENT", strings.TrimRight(string(body.take(size)), "\x00"))
		body.take(size % 2)
	}
}

// Encode returns chunks as a file holds them.
func (d Dialect) Encode(chunks []Chunk) (data []byte) {
	for _, c := range chunks {
		size := int64(len(c.Body))
		data = append(append(d.appendSize(append(data, c.ID...), size), c.Body...), make([]byte, d.padded(size)-size)...)
	}
	return data
}

// Append adds chunks to a finished file of size bytes.
func (d Dialect) Append(file interface {
	io.ReaderAt
	io.WriterAt
}, size int64, chunks []Chunk) error {
	data, f := d.Encode(chunks), io.NewSectionReader(file, 0, size)
	end := d.padded(size)
	if d == CAF { // libsndfile pads the sound, which CAF does not
		sound, _ := d.find(f, d.soundID())
		end = sound.start + sound.size
	}
	_, err := file.WriteAt(data, end)
	switch formSize := end + int64(len(data)) - 8; {
	case err != nil || d == CAF:
	case hasAt(f, 0, "RF64"):
		_, err = file.WriteAt(binary.LittleEndian.AppendUint64(nil, uint64(formSize)), longFormSizeAt)
	case formSize > math.MaxUint32:
		err = errors.New("with its tags it would pass 4 GiB; write rf64")
	default:
		_, err = file.WriteAt(d.appendSize(nil, formSize), formSizeAt)
	}
	return err
}

// Widen24 restates a WAV file that keeps 24 bits in 4 bytes as one of 32 bits. The standard puts
// them at the top, and ALSA at the bottom, so it looks: low reports that a sample uses the lowest byte.
func Widen24(f File) (wide File, changed, low bool) {
	format, found := WAV.find(f, "fmt ")
	fields := bytesAt(f, format.start, 16)
	if d, _ := dialectOf(f); d != WAV || !found || len(fields) < 16 {
		return f, false, false
	}
	word := func(at int) int { return int(binary.LittleEndian.Uint16(fields[at:])) }
	if channels, frameBytes, bits := word(2), word(12), word(14); bits != 24 || frameBytes != 4*channels {
		return f, false, false
	}
	sound, _ := WAV.find(f, WAV.soundID())
	w, sounding := window{File: f}, 0
	for at := sound.start; at+4 <= min(sound.start+sound.size, f.Size()) && sounding < 4096 && !low; at += 4 {
		if sample := w.at(at, 4); len(sample) == 4 && binary.LittleEndian.Uint32(sample) != 0 {
			sounding, low = sounding+1, sample[0] != 0
		}
	}
	return patch(f, format.start+14, []byte{32, 0}), true, low || sounding == 0
}
