package sndfile

// #include <sndfile.h>
import "C"

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// pieceFrames is the most that is converted at once. The Vorbis encoder keeps it on the stack.
const pieceFrames = 8192

// A Writer encodes a sound. End it with Commit to keep the sound, and always defer Discard.
type Writer struct {
	name        string
	channels    int
	depth       depth // zero for a lossy format
	destination *destination
	encoder     *handle
	pipe        *wavePipe // if WAV goes to a pipe
	spool       *os.File  // if another format does

	quantiser *quantiser
	integers  []int32
	singles   []float32

	frames, maxFrames int64
}

// Create starts a sound in the format of the path's extension. A pipe without one gets WAV.
func Create(path string, info Info) (*Writer, error) { return CreateAs(path, "", info) }

// CreateAs is Create in one of [Formats], whatever the extension. An empty format means Create's.
func CreateAs(path, format string, info Info) (*Writer, error) {
	return create(path, format, info, openDestination)
}

func errUnknownFormat(name string) error {
	return fmt.Errorf("%q is not a format that can be written; end the name in .%s", name, strings.Join(Formats(), ", ."))
}

func create(path, format string, info Info, open func(string) (*destination, error)) (*Writer, error) {
	w := &Writer{name: path, channels: info.Channels, maxFrames: endless}
	if path == Standard {
		w.name = "standard output"
	}
	var err error
	if w.destination, err = open(path); err != nil {
		return nil, named(w.name, err)
	}
	if format = cmp.Or(format, FormatOf(path)); w.destination.path == "" {
		format = cmp.Or(format, "wav")
	}
	info.Depth = cmp.Or(info.Depth, "float")
	if c, known := containerNamed(format); known {
		err = w.start(c, info)
	} else {
		err = errUnknownFormat(cmp.Or(format, filepath.Ext(path)))
	}
	if err != nil {
		w.Discard()
		return nil, named(w.name, err)
	}
	return w, nil
}

func (w *Writer) start(c container, info Info) error {
	plan, depth, err := c.plan(info)
	if err != nil {
		return err
	}
	if w.depth = depth; depth.gridBits > 0 {
		w.quantiser = newQuantiser(depth, info.Channels)
	}
	stream, err := w.chooseStream(c)
	if err != nil {
		return err
	}
	if c.major == C.SF_FORMAT_WAV {
		plan.format = plan.format&C.SF_FORMAT_SUBMASK | waveVariant(info, depth, w.pipe != nil)
	}
	if major := plan.format & C.SF_FORMAT_TYPEMASK; w.pipe == nil && major != C.SF_FORMAT_RF64 &&
		(c.major == C.SF_FORMAT_WAV || c.major == C.SF_FORMAT_AIFF) {
		w.maxFrames = maxShortBytes / (depth.bytes * int64(info.Channels))
	}
	if w.encoder, err = openHandle(stream, C.SFM_WRITE, plan); err != nil {
		return err
	}
	// A PEAK chunk holds the time of day and costs a pass. Taking it out of AIFF leaves stray bytes.
	if c.major != C.SF_FORMAT_AIFF {
		w.encoder.flag(C.SFC_SET_ADD_PEAK_CHUNK, C.SF_FALSE)
	}
	if c.major == C.SF_FORMAT_WAV {
		w.encoder.flag(C.SFC_RF64_AUTO_DOWNGRADE, C.SF_TRUE)
	}
	if c.codec != 0 {
		command(w.encoder, C.SFC_SET_COMPRESSION_LEVEL, []float64{c.compression})
	}
	info.tags.write(w.encoder)
	if w.pipe == nil {
		return w.encoder.failed
	}
	w.encoder.flag(C.SFC_UPDATE_HEADER_NOW, 0)
	return w.pipe.sendHeader()
}

func (w *Writer) chooseStream(c container) (stream io.Seeker, err error) {
	switch {
	case w.destination.seekable():
		return w.destination.file, nil
	case c.major == C.SF_FORMAT_WAV:
		w.pipe = &wavePipe{pipe: w.destination.file}
		return w.pipe, nil
	default:
		w.spool, err = scratchFile()
		return w.spool, err
	}
}

// Write adds whole frames. An integer depth is dithered, and clipped at full scale.
func (w *Writer) Write(samples []float64) error {
	if int64(len(samples)/w.channels) > w.maxFrames-w.frames {
		return named(w.name, errors.New("this format holds at most 4 GiB; write rf64, w64, caf or flac"))
	}
	for piece := range slices.Chunk(samples[:len(samples)-len(samples)%w.channels], pieceFrames*w.channels) {
		frames := C.sf_count_t(len(piece) / w.channels)
		written := w.encode(piece, frames)
		w.frames += int64(written)
		if err := w.encoder.err(); err != nil || written != frames {
			return named(w.name, cmp.Or(err, io.ErrShortWrite))
		}
	}
	return nil
}

func (w *Writer) encode(piece []float64, frames C.sf_count_t) C.sf_count_t {
	switch {
	case w.quantiser != nil:
		w.integers = resize(w.integers, len(piece))
		w.quantiser.quantise(w.integers, piece)
		return C.sf_writef_int(w.encoder.file, (*C.int)(&w.integers[0]), frames)
	case w.depth.name == "double":
		return C.sf_writef_double(w.encoder.file, (*C.double)(&piece[0]), frames)
	}
	w.singles = resize(w.singles, len(piece))
	for i, x := range piece {
		w.singles[i] = float32(x)
	}
	return C.sf_writef_float(w.encoder.file, (*C.float)(&w.singles[0]), frames)
}

// Depth returns the depth that is being written, or "" for a lossy format.
func (w *Writer) Depth() string { return w.depth.name }

// Clipped returns how many samples lay beyond the full scale of an integer depth.
func (w *Writer) Clipped() int64 {
	if w.quantiser == nil {
		return 0
	}
	return w.quantiser.clipped
}

// Commit finishes the file and gives it its name. After a failed Write it keeps what was written.
func (w *Writer) Commit() error {
	defer w.Discard()
	err := w.finish()
	if err == nil {
		err = w.destination.commit()
	}
	if err != nil {
		return named(w.name, err)
	}
	return nil
}

// finish ends the encoding.
func (w *Writer) finish() error {
	if w.pipe != nil {
		w.pipe.sealed = true
	}
	// FLAC and MP3 write no header until they are given a sample; Ogg would write it twice.
	if w.frames == 0 && w.encoder.major() != C.SF_FORMAT_OGG {
		w.encoder.flag(C.SFC_UPDATE_HEADER_NOW, 0)
	}
	err := w.encoder.close()
	if w.encoder.major() == C.SF_FORMAT_AIFF && w.depth.bytes == 1 && w.frames*int64(w.channels)%2 == 1 && err == nil {
		err = uncountPadding(w.encoder.stream.(*os.File), w.frames, w.channels)
	}
	if err == nil && w.spool != nil {
		_, err = io.Copy(w.destination.file, io.NewSectionReader(w.spool, 0, endless))
	}
	return err
}

// Discard abandons the sound, unless it has been committed.
func (w *Writer) Discard() {
	if w.pipe != nil {
		w.pipe.sealed = true
	}
	if w.encoder != nil {
		_ = w.encoder.close()
	}
	if w.spool != nil {
		_ = w.spool.Close()
	}
	w.destination.discard()
}

// Save writes a whole sound from memory.
func Save(path string, samples []float64, info Info) error {
	info.Frames = int64(len(samples) / max(info.Channels, 1))
	w, err := Create(path, info)
	if err != nil {
		return err
	}
	defer w.Discard()
	if err := w.Write(samples); err != nil {
		return err
	}
	return w.Commit()
}
