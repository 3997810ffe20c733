// Package container reads and writes what lies around the sound in audio files: where it starts and
// ends, and its tags. It decodes nothing. A size that a header claims allocates nothing until the bytes are there.
package container

import (
	"bytes"
	"io"
)

// A File is a file's bytes, or some of them.
type File = *io.SectionReader

// A Part is a stretch of a file that one decoder can take whole.
type Part struct {
	File
	// RateHz and Channels are 0 if only a decoder can tell.
	RateHz, Channels int
	Seconds          float64   // roughly; 0 if unknown
	DamageSeconds    []float64 // from the part's start
}

// maxTagBytes bounds one chunk or tag, which is held in memory.
const maxTagBytes = 64 << 20

// bytesAt returns as many of the bytes as are there.
func bytesAt(f File, offset, count int64) []byte {
	if offset < 0 {
		return nil
	}
	data := make([]byte, max(min(count, f.Size()-offset), 0))
	n, _ := f.ReadAt(data, offset) // the decoder will meet the same error, and report it
	return data[:n]
}

func hasAt(f File, offset int64, text string) bool {
	return string(bytesAt(f, offset, int64(len(text)))) == text
}

func section(f File, start, end int64) File { return io.NewSectionReader(f, start, end-start) }

// FromBytes returns data as a File.
func FromBytes(data []byte) File {
	return io.NewSectionReader(bytes.NewReader(data), 0, int64(len(data)))
}

// A window reads a file from front to back in large pieces.
type window struct {
	File
	start int64
	data  []byte
}

// at is bytesAt, but what it returns holds only until the next call.
func (w *window) at(offset int64, count int) []byte {
	const windowBytes = 1 << 17
	if end := w.start + int64(len(w.data)); offset < w.start || offset > end || offset+int64(count) > end && end < w.Size() {
		w.start, w.data = offset, bytesAt(w.File, offset, windowBytes)
	}
	rest := w.data[offset-w.start:]
	return rest[:min(count, len(rest))]
}

// A patched file reads as if some of its bytes were others.
type patched struct {
	io.ReaderAt
	offset int64
	data   []byte
}

func patch(f File, offset int64, data []byte) File {
	return io.NewSectionReader(patched{f, offset, data}, 0, f.Size())
}

func (p patched) ReadAt(dst []byte, offset int64) (int, error) {
	n, err := p.ReaderAt.ReadAt(dst, offset)
	if shift := p.offset - offset; shift < int64(n) && -shift < int64(len(p.data)) {
		copy(dst[max(shift, 0):n], p.data[max(-shift, 0):])
	}
	return n, err
}

// Split returns the parts of a file, or none if it is of no kind that is known here.
func Split(f File) []Part {
	if hasAt(f, 0, oggMark) {
		return splitOgg(f)
	}
	if _, chunked := dialectOf(f); chunked {
		return splitChunked(f)
	}
	return SplitMPEG(f, false)
}
