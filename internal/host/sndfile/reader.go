package sndfile

// #include <sndfile.h>
import "C"

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// endless is a length in bytes or frames that no sound has.
const endless = math.MaxInt64 / 1024

// A Reader decodes a file or a pipe, whatever its name, in constant memory.
type Reader struct {
	Info
	name    string
	decoder *handle
	closers []io.Closer
	singles []float32

	framesRead int64
	damaged    bool
	atEnd      bool
}

// Open starts to read a sound. WAV in a pipe is decoded as it arrives; any other format there
// goes to a temporary file first. The end of ctx releases a read that waits on a pipe.
func Open(ctx context.Context, path string) (*Reader, error) {
	r := &Reader{name: path}
	if path == Standard {
		r.name = "standard input"
	}
	if err := r.open(ctx, path); err != nil {
		r.Close()
		if errors.As(err, &formatError{}) {
			err = fmt.Errorf("not audio that can be read (%w); for AAC, video and the like, use: ffmpeg -i %s -f wav -c:a pcm_f32le - | %s - out.wav",
				err, shellWord(path), shellWord(os.Args[0]))
		}
		return nil, named(r.name, err)
	}
	return r, nil
}

func (r *Reader) open(ctx context.Context, path string) (err error) {
	file := os.Stdin
	if path != Standard {
		if file, err = os.Open(path); err != nil {
			return err
		}
		r.closers = append(r.closers, file)
	}
	stat, err := file.Stat()
	switch {
	case err != nil:
		return err
	case stat.IsDir():
		return errors.New("this is a folder; name the files in it")
	case stat.Mode().IsRegular():
		return r.openFile(file, stat.Size())
	case stat.Mode()&os.ModeCharDevice != 0:
		return errors.New("this is a terminal or a device; name a file, or pipe one in")
	}
	pipe, feed := io.Pipe()
	go func() {
		defer context.AfterFunc(ctx, func() { feed.CloseWithError(ctx.Err()) })()
		_, err := io.Copy(feed, file)
		feed.CloseWithError(err)
	}()
	r.closers = append(r.closers, pipe)
	return r.openPipe(pipe)
}

func (r *Reader) openFile(file *os.File, size int64) error {
	if size == 0 {
		return errors.New("there is nothing in it, not even a header")
	}
	content := io.NewSectionReader(file, 0, size)
	header, whole := readWaveHeader(content)
	guessed := whole && header.guessed() && (header.fileBytes() != size || header.dataBytes() == 0)
	if guessed && r.openBare(header, content, size-int64(len(header))) {
		return nil
	}
	if err := r.openWhole(io.NewSectionReader(file, 0, size)); err != nil {
		// libsndfile refuses a CAF that is cut short, unless it is told that the rest is there.
		if !bytes.HasPrefix(header, []byte("caff")) || r.openWhole(io.NewSectionReader(file, 0, endless)) != nil {
			return err
		}
	}
	if r.major == C.SF_FORMAT_MPEG {
		r.distrustEstimate(io.NewSectionReader(file, 0, size))
	}
	lostLastPage := r.major == C.SF_FORMAT_OGG && r.decoder.info.frames == math.MaxInt64
	r.damaged = lostLastPage || !guessed && logShowsCut(r.decoder.log())
	return nil
}

// distrustEstimate reads an MP3 to its true end. If the file does not state its length,
// libsndfile estimates one from the size and the first frame, and stops there: at a variable
// bit rate that can lose most of the sound. With the size hidden, only a stated length remains.
func (r *Reader) distrustEstimate(content io.ReadSeeker) {
	unbounded, err := openHandle(sizeless{content}, C.SFM_READ, C.SF_INFO{})
	if err != nil {
		return
	}
	if unbounded.info.frames > r.decoder.info.frames {
		r.decoder, unbounded, r.Frames = unbounded, r.decoder, 0
	}
	_ = unbounded.close() // it only read
}

// sizeless refuses the MP3 decoder's look at the last bytes. The decoder then takes it for a
// stream of unknown size, which it expects to find at its start.
type sizeless struct{ io.ReadSeeker }

func (s sizeless) Seek(offset int64, whence int) (int64, error) {
	if whence == io.SeekEnd && offset != 0 {
		_, err := s.ReadSeeker.Seek(0, io.SeekStart)
		return 0, cmp.Or(err, errors.ErrUnsupported)
	}
	return s.ReadSeeker.Seek(offset, whence)
}

func (r *Reader) openPipe(pipe io.Reader) error {
	header, whole := readWaveHeader(pipe)
	if whole {
		size := header.dataBytes()
		if header.guessed() {
			size = endless
		}
		if r.openBare(header, pipe, size) {
			return nil
		}
	}
	spool, err := scratchFile()
	if err != nil {
		return err
	}
	r.closers = append(r.closers, spool)
	size, err := io.Copy(spool, io.MultiReader(bytes.NewReader(header), pipe))
	if err != nil {
		return err
	}
	return r.openFile(spool, size)
}

func (r *Reader) openWhole(content io.ReadSeeker) (err error) {
	if r.decoder, err = openHandle(content, C.SFM_READ, C.SF_INFO{}); err == nil {
		r.Info = r.decoder.describe()
	}
	return err
}

// openBare takes the format from a WAV header, and size bytes of samples from rest. It reports
// false, having read nothing, if the samples are not stored plainly.
func (r *Reader) openBare(header waveHeader, rest io.Reader, size int64) bool {
	probe, err := openHandle(bytes.NewReader(header.withDataBytes(0)), C.SFM_READ, C.SF_INFO{})
	if err != nil {
		return false
	}
	info, bare := probe.describe(), probe.info
	_ = probe.close() // it only read memory
	if _, plain := depthStoredAs(bare.format); !plain {
		return false
	}
	bare.format = C.SF_FORMAT_RAW | C.SF_ENDIAN_LITTLE | bare.format&C.SF_FORMAT_SUBMASK
	if r.decoder, err = openHandle(&bareSamples{cursor{end: size}, io.LimitReader(rest, size)}, C.SFM_READ, bare); err != nil {
		return false
	}
	if r.Info = info; size != endless {
		r.Frames = int64(r.decoder.info.frames)
	}
	return true
}

func (h *handle) describe() Info {
	info := Info{
		RateHz: int(h.info.samplerate), Channels: int(h.info.channels), Depth: depthOf(h.info.format),
		major: h.major(), tags: readTags(h),
	}
	if h.info.frames < math.MaxInt64 {
		info.Frames = int64(h.info.frames)
	}
	return info
}

// logShowsCut reports whether libsndfile found less than the header promised. It then shortens
// the length that it gives, and says so nowhere but in its log.
func logShowsCut(log string) bool {
	mismatch := regexp.MustCompile(`(?im)^ *(?:data|ssnd|riff|riff size|data size) *: (\d+) \(should be (\d+)\)`)
	return strings.Contains(log, "lacks an end-of-stream") ||
		slices.ContainsFunc(mismatch.FindAllStringSubmatch(log, -1), func(sizes []string) bool {
			promised, _ := strconv.ParseInt(sizes[1], 10, 64)
			found, _ := strconv.ParseInt(sizes[2], 10, 64)
			const slack = 8 // some programs count the chunk's own header, or a missing pad byte
			return promised > found+slack && promised < unknownSize
		})
}

// Read fills samples with whole frames, and returns how many frames. It gives fewer than fit
// only at the end of the sound, and after that none, with io.EOF.
func (r *Reader) Read(samples []float64) (frames int, err error) {
	want := len(samples) / r.Channels
	if r.atEnd {
		return 0, io.EOF
	}
	if want == 0 {
		return 0, nil
	}
	frames = r.decode(samples[:want*r.Channels])
	r.framesRead += int64(frames)
	if err = r.decoder.err(); errors.As(err, &formatError{}) {
		r.damaged, err = true, nil
	}
	if r.atEnd = frames < want; r.atEnd {
		r.damaged = r.damaged || r.framesRead < r.Frames
	}
	if err != nil {
		return frames, named(r.name, err)
	}
	if frames == 0 {
		return 0, io.EOF
	}
	return frames, nil
}

func (r *Reader) decode(samples []float64) int {
	want := C.sf_count_t(len(samples) / r.Channels)
	if r.Depth == "32" || r.Depth == "double" {
		return int(C.sf_readf_double(r.decoder.file, (*C.double)(&samples[0]), want))
	}
	// float32 holds the other depths exactly, and spares a float file the library's small reads.
	r.singles = resize(r.singles, len(samples))
	frames := int(C.sf_readf_float(r.decoder.file, (*C.float)(&r.singles[0]), want))
	for i, x := range r.singles[:frames*r.Channels] {
		samples[i] = float64(x)
	}
	return frames
}

// Damaged reports, once all is read, whether the file was cut short or would not decode to its end.
func (r *Reader) Damaged() bool { return r.damaged }

// Name returns the path, or "standard input".
func (r *Reader) Name() string { return r.name }

// Close releases the file.
func (r *Reader) Close() {
	if r.decoder != nil {
		_ = r.decoder.close() // nothing read can be lost
	}
	for _, closer := range r.closers {
		_ = closer.Close()
	}
}

// Load reads a whole sound into memory.
func Load(ctx context.Context, path string) ([]float64, Info, error) {
	r, err := Open(ctx, path)
	if err != nil {
		return nil, Info{}, err
	}
	defer r.Close()
	var samples []float64
	block := make([]float64, pieceFrames*r.Channels)
	for {
		frames, err := r.Read(block)
		samples = append(samples, block[:frames*r.Channels]...)
		if errors.Is(err, io.EOF) {
			r.Frames = r.framesRead
			return samples, r.Info, nil
		}
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return nil, Info{}, err
		}
	}
}

func resize[T any](buffer []T, length int) []T { return slices.Grow(buffer[:0], length)[:length] }

// shellWord quotes text, if it needs it, so that a command can be pasted.
func shellWord(text string) string {
	if strings.Trim(strings.ToLower(text), "abcdefghijklmnopqrstuvwxyz0123456789_-./") == "" {
		return text
	}
	return "'" + strings.ReplaceAll(text, "'", `'\''`) + "'"
}
