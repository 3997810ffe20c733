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

	"github.com/basilar-audio/basilar/internal/host/container"
	"github.com/basilar-audio/basilar/internal/host/ffmpeg"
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
	pipe        *wavePipe       // if WAV goes to a pipe
	spool       *os.File        // if another format does, or the file is to be retagged
	external    *ffmpeg.Encoder // in place of encoder

	tags   container.Tags
	chunks []container.Chunk // to append
	retag  func(dst io.Writer, encoded container.File, t container.Tags) error
	lost   []string

	quantiser *quantiser
	integers  []int32
	singles   []float32
	doubles   []float64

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
	if c, known := kindNamed(format); known {
		err = w.start(c.suit(info), info)
	} else {
		err = errUnknownFormat(cmp.Or(format, filepath.Ext(path)))
	}
	if err != nil {
		w.Discard()
		return nil, named(w.name, err)
	}
	return w, nil
}

func (w *Writer) start(c kind, info Info) error {
	plan, depth, err := c.plan(info)
	if err != nil {
		return err
	}
	if c.external != nil {
		return w.startExternal(*c.external, info)
	}
	w.tags, w.retag, w.lost = info.tags.Tags, info.tags.retagger(c.major), info.tags.lostIn(c.major)
	if info.source != nil {
		w.lost = append(w.lost, info.source.Extras()...)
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
	w.chunks = info.tags.write(w.encoder)
	if w.pipe == nil {
		return w.encoder.failed
	}
	w.encoder.flag(C.SFC_UPDATE_HEADER_NOW, 0)
	return w.pipe.sendHeader(container.WAV.Encode(w.chunks))
}

func (w *Writer) chooseStream(c kind) (stream io.Seeker, err error) {
	switch {
	case w.retag != nil && w.destination.path != "":
		w.spool, err = scratchFile(filepath.Dir(w.destination.path))
		return w.spool, err
	// Standard output may be open for writing only, and chunks are added by reading the header back.
	case w.retag == nil && w.destination.seekable() && (w.destination.file != os.Stdout || len(w.tags.Chunks)+len(w.tags.Texts)+len(w.tags.Pictures) == 0):
		return w.destination.file, nil
	case c.major == C.SF_FORMAT_WAV && !w.destination.seekable():
		w.pipe = &wavePipe{pipe: w.destination.file}
		return w.pipe, nil
	default:
		w.spool, err = scratchFile("")
		return w.spool, err
	}
}

// Write adds whole frames. An integer depth is dithered, and clipped at full scale.
func (w *Writer) Write(samples []float64) error {
	if int64(len(samples)/w.channels) > w.maxFrames-w.frames {
		return named(w.name, errors.New("this format holds at most 4 GiB; write rf64, w64, caf or flac"))
	}
	for piece := range slices.Chunk(samples[:len(samples)-len(samples)%w.channels], pieceFrames*w.channels) {
		if w.external != nil {
			if err := w.external.Write(w.onGrid(piece)); err != nil {
				return named(w.name, err)
			}
			continue
		}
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
	if w.channels > 2 {
		w.doubles = append(w.doubles[:0], piece...)
		piece = w.doubles
		reorder(piece, w.encoder.info.format, w.channels, true)
	}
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

// Lost names what the input carried and this format cannot hold.
func (w *Writer) Lost() []string { return slices.Compact(slices.Sorted(slices.Values(w.lost))) }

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
func (w *Writer) finish() (err error) {
	if w.external != nil {
		err = w.external.Finish()
	} else {
		err = w.finishLibrary()
	}
	if err != nil || w.spool == nil {
		return err
	}
	size, err := w.spool.Seek(0, io.SeekEnd)
	if err != nil {
		return err
	}
	encoded := io.NewSectionReader(w.spool, 0, size)
	if w.retag != nil {
		return w.retag(w.destination.file, encoded, w.tags)
	}
	_, err = io.Copy(w.destination.file, encoded)
	return err
}

func (w *Writer) finishLibrary() error {
	if w.pipe != nil {
		w.pipe.sealed = true
	}
	// FLAC and MP3 write no header until they are given a sample; Ogg would write it twice.
	if w.frames == 0 && w.encoder.major() != C.SF_FORMAT_OGG {
		w.encoder.flag(C.SFC_UPDATE_HEADER_NOW, 0)
	}
	err := w.encoder.close()
	file, isFile := w.encoder.stream.(*os.File)
	if w.encoder.major() == C.SF_FORMAT_AIFF && w.depth.bytes == 1 && w.frames*int64(w.channels)%2 == 1 && err == nil {
		err = uncountPadding(file, w.frames, w.channels)
	}
	if err != nil || !isFile || len(w.chunks) == 0 {
		return err
	}
	size, err := file.Seek(0, io.SeekEnd)
	if err != nil {
		return err
	}
	return dialects[w.encoder.major()].Append(file, size, w.chunks)
}

// Discard abandons the sound, unless it has been committed.
func (w *Writer) Discard() {
	if w.pipe != nil {
		w.pipe.sealed = true
	}
	if w.encoder != nil {
		_ = w.encoder.close()
	}
	if w.external != nil {
		w.external.Close()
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
