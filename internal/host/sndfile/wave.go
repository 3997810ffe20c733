package sndfile

import (
	"bytes"
	"encoding/binary"
	"io"
	"math"
	"slices"
)

const (
	maxWaveHeaderBytes = 1 << 20
	riffSizeOffset     = 4
	unknownSize        = math.MaxUint32
)

// A waveHeader is the start of a WAV file, up to its first sample. A program that writes to a
// pipe cannot go back to fill in the lengths there, and libsndfile would believe its guess.
type waveHeader []byte

// readWaveHeader returns what it took from r, and whether that is a whole header.
func readWaveHeader(r io.Reader) (header waveHeader, whole bool) {
	var taken bytes.Buffer
	take := func(count int64) bool {
		if int64(taken.Len())+count > maxWaveHeaderBytes {
			return false
		}
		_, err := io.CopyN(&taken, r, count)
		return err == nil
	}
	if !take(12) || !bytes.HasSuffix(taken.Bytes(), []byte("WAVE")) {
		return taken.Bytes(), false
	}
	for take(8) {
		header = taken.Bytes()
		if string(header[len(header)-8:len(header)-4]) == "data" {
			return header, bytes.HasPrefix(header, []byte("RIFF")) || header.blankRF64()
		}
		if size := header.dataBytes(); !take(size + size%2) {
			break
		}
	}
	return taken.Bytes(), false
}

// blankRF64 reports whether this is RF64 whose 64-bit lengths were never filled in.
func (h waveHeader) blankRF64() bool {
	const lengthsOffset, lengthsBytes = 20, 16
	return bytes.HasPrefix(h, []byte("RF64")) && len(h) > lengthsOffset &&
		bytes.HasPrefix(h[lengthsOffset:], make([]byte, lengthsBytes))
}

func (h waveHeader) dataBytes() int64 { return int64(binary.LittleEndian.Uint32(h[len(h)-4:])) }

func (h waveHeader) fileBytes() int64 {
	return 8 + int64(binary.LittleEndian.Uint32(h[riffSizeOffset:]))
}

// guessed reports whether the length is a stand-in: nothing, or about 2 or 4 GiB.
func (h waveHeader) guessed() bool {
	nearLimit := func(size int64) bool { return (size+1<<17)%(1<<31) < 1<<18 && size > 1<<30 }
	if h.dataBytes() == 0 { // truly empty if other chunks are said to follow
		return h.fileBytes() <= int64(len(h)) || nearLimit(h.fileBytes())
	}
	return nearLimit(h.dataBytes())
}

// withDataBytes returns a copy, as plain WAV, with other lengths.
func (h waveHeader) withDataBytes(size uint32) waveHeader {
	h = append([]byte("RIFF"), h[riffSizeOffset:]...)
	binary.LittleEndian.PutUint32(h[riffSizeOffset:], uint32(min(int64(len(h))-8+int64(size), unknownSize)))
	binary.LittleEndian.PutUint32(h[len(h)-4:], size)
	return h
}

// A cursor is a position in a stream that cannot really seek.
type cursor struct{ position, end int64 }

func (c *cursor) Seek(offset int64, whence int) (int64, error) {
	c.position = offset + [...]int64{io.SeekStart: 0, io.SeekCurrent: c.position, io.SeekEnd: c.end}[whence]
	return c.position, nil
}

// bareSamples is what follows a header, for libsndfile to read once from start to end.
type bareSamples struct {
	cursor
	io.Reader
}

// A wavePipe lets libsndfile write WAV to a pipe. It sends the header once, with the lengths
// marked unknown, and drops the library's later attempts to correct it.
type wavePipe struct {
	cursor
	pipe   io.Writer
	header waveHeader // the latest draft, until it is sent
	sent   bool
	sealed bool // what follows the samples would be taken for more of them
}

func (p *wavePipe) Write(data []byte) (n int, err error) {
	switch {
	case !p.sent:
		p.header = append(p.header[:p.position], data...)
	case p.position >= p.end && !p.sealed:
		if n, err = p.pipe.Write(data); err != nil {
			return n, err
		}
	}
	p.position += int64(len(data))
	p.end = max(p.end, p.position)
	return len(data), nil
}

// sendHeader puts further chunks before the samples.
func (p *wavePipe) sendHeader(chunks []byte) error {
	p.sent, p.end = true, int64(len(p.header))
	header := slices.Insert(p.header, len(p.header)-8, chunks...)
	_, err := p.pipe.Write(header.withDataBytes(unknownSize))
	return err
}
