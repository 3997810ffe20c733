package sndfile

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"strconv"

	"github.com/basilar-audio/basilar/internal/host/container"
	"github.com/basilar-audio/basilar/internal/host/ffmpeg"
)

// Open starts to read a sound. WAV in a pipe is decoded as it arrives; any other format there
// goes to a temporary file first. The end of ctx releases a read that waits on a pipe or on ffmpeg.
func Open(ctx context.Context, path string) (*Reader, error) {
	r := &Reader{name: path}
	if path == Standard {
		r.name = "standard input"
	}
	if err := r.open(ctx, path); err != nil {
		r.Close()
		return nil, named(r.name, cmp.Or(ctx.Err(), err))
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
		return r.openFile(ctx, file, stat.Size())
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
	return r.openPipe(ctx, pipe)
}

func (r *Reader) openPipe(ctx context.Context, pipe io.Reader) error {
	header, whole := readWaveHeader(pipe)
	if _, widened, _ := container.Widen24(container.FromBytes(header)); whole && !widened && (header.guessed() || header.dataBytes() > 0) {
		size := header.dataBytes()
		if header.guessed() {
			size = endless
		}
		if d := decodeBare(header, pipe, size); d != nil {
			r.Info, r.playing = d.Info, &part{decoder: d, channels: d.Channels}
			r.tags.add(container.ReadTags(container.FromBytes(header)))
			if header.fileBytes() <= int64(len(header))+size+1 { // it knows of nothing after the samples
				r.overrun = pipe
			}
			return nil
		}
	}
	spool, err := scratchFile("")
	if err != nil {
		return err
	}
	r.closers = append(r.closers, spool)
	size, err := io.Copy(spool, io.MultiReader(bytes.NewReader(header), pipe))
	if err != nil {
		return err
	}
	return r.openFile(ctx, spool, size)
}

func (r *Reader) openFile(ctx context.Context, file *os.File, size int64) error {
	if size == 0 {
		return errors.New("there is nothing in it, not even a header")
	}
	content := io.NewSectionReader(file, 0, size)
	err := r.openParts(ctx, content)
	if !errors.As(err, &formatError{}) {
		return err
	}
	source, probeErr := ffmpeg.Probe(ctx, file)
	switch {
	case errors.Is(probeErr, ffmpeg.ErrMissing):
		return fmt.Errorf("libsndfile cannot read it (%w); if it is AAC, a video or the like, %w", err, probeErr)
	case probeErr != nil:
		return fmt.Errorf("not audio that can be read (%w)", probeErr)
	}
	r.Info = Info{RateHz: source.RateHz, Channels: source.Channels, Frames: int64(source.Seconds * float64(source.RateHz)), Depth: "float", source: source}
	if source.Bits > 0 {
		r.Depth = strconv.Itoa(source.Bits)
	}
	r.tags.add(source.Tags)
	r.waiting = []*part{{channels: r.Channels, start: func() (decoder, error) { return source.Decode(ctx) }}}
	return nil
}

// openParts plans the decoding of each part. The whole has the highest rate and the most channels among them.
func (r *Reader) openParts(ctx context.Context, content container.File) error {
	pieces := container.Split(content)
	whole := len(pieces) == 0
	if whole {
		pieces = []container.Part{{File: content}}
	}
	first, err := decodeFile(pieces[0].File)
	if err != nil {
		return err
	}
	first.Close()
	switch {
	case whole && first.major() == formatMPEG:
		if found := container.SplitMPEG(content, true); coversMost(found, content.Size()) {
			pieces = found
		}
	case whole && first.major() == formatOgg && ffmpeg.Installed():
		return formatError{errors.New("it has several streams")}
	}
	r.Info = first.Info
	r.tags.add(container.ReadTags(content))
	if pieces[0].RateHz == 0 {
		first.describe(&pieces[0])
	}
	seconds := 0.0
	for i := range pieces {
		if err := describe(&pieces[i]); err != nil {
			return err
		}
		r.RateHz, r.Channels, seconds = max(r.RateHz, pieces[i].RateHz), max(r.Channels, pieces[i].Channels), seconds+pieces[i].Seconds
	}
	if len(pieces) > 1 || r.Frames == 0 {
		r.Frames = int64(seconds * float64(r.RateHz))
	}
	for _, piece := range pieces {
		if piece.RateHz != r.RateHz && !ffmpeg.Installed() {
			return fmt.Errorf("its rate changes between %d and %d Hz; %w", piece.RateHz, r.RateHz, ffmpeg.ErrMissing)
		}
		r.waiting = append(r.waiting, r.plan(ctx, piece))
	}
	return nil
}

// coversMost is false of an MP3 at a free bit rate, in which frames are found only by chance.
func coversMost(pieces []container.Part, size int64) bool {
	for _, piece := range pieces {
		size -= 2 * piece.Size()
	}
	return size < 0
}

func describe(piece *container.Part) error {
	if piece.RateHz > 0 {
		return nil
	}
	d, err := decodeFile(piece.File)
	if err == nil {
		d.Close()
		d.describe(piece)
	}
	return err
}

func (d *libraryDecoder) describe(piece *container.Part) {
	piece.RateHz, piece.Channels, piece.Seconds = d.RateHz, d.Channels, float64(d.Frames)/float64(d.RateHz)
}

func (r *Reader) plan(ctx context.Context, piece container.Part) *part {
	byFFmpeg := func(skipFrames int64) (decoder, error) {
		return ffmpeg.DecodeStream(ctx, io.NewSectionReader(piece, 0, piece.Size()), r.RateHz, piece.Channels, skipFrames)
	}
	p := &part{channels: piece.Channels, damageSeconds: piece.DamageSeconds, start: func() (decoder, error) { return byFFmpeg(0) }}
	if piece.RateHz != r.RateHz {
		return p
	}
	var d *libraryDecoder
	p.start = func() (_ decoder, err error) {
		d, err = decodeFile(piece.File)
		return d, err
	}
	p.rescue = func() *part {
		if !d.gaveUp(piece.Size()) || !ffmpeg.Installed() {
			return nil
		}
		return &part{channels: piece.Channels, optional: true, start: func() (decoder, error) { return byFFmpeg(d.frames) }}
	}
	return p
}
