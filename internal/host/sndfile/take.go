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
	"strings"
	"syscall"
)

// A Take is a recording, which cannot be made again. So it is written under its own name from the
// start, never over another file, and whatever fails, what reached the disk stays.
type Take struct {
	writer       *Writer
	path         string
	rateHz       int64
	headerFrames int64 // that the header counts
}

// CreateTake starts a recording in the format of the path's extension.
func CreateTake(path string, info Info) (*Take, error) {
	if k, _ := kindNamed(FormatOf(path)); k.external != nil {
		return nil, fmt.Errorf("%s: a crash would leave nothing of a recording in this format; record wav, flac or ogg", path)
	}
	w, err := create(path, "", info, claimDestination)
	if err != nil {
		return nil, err
	}
	return &Take{writer: w, path: path, rateHz: int64(info.RateHz)}, nil
}

// RefuseToOverwrite is the check of CreateTake, for making early.
func RefuseToOverwrite(path string) error {
	if old, err := os.Stat(path); err == nil && old.Mode().IsRegular() && old.Size() > 0 {
		return fmt.Errorf("%s exists; move it, or record under another name", path)
	}
	return nil
}

// claimDestination takes a new or empty file, which it locks against another recorder.
func claimDestination(path string) (*destination, error) {
	if old, err := os.Stat(path); path == Standard || err == nil && !old.Mode().IsRegular() {
		return openDestination(path)
	}
	if FormatOf(path) == "" {
		return nil, errUnknownFormat(filepath.Ext(path))
	}
	file, err := os.OpenFile(path, os.O_RDWR|os.O_CREATE, 0o666)
	if err != nil {
		return nil, explainMissingFolder(err, path)
	}
	busy := errors.Is(syscall.Flock(int(file.Fd()), syscall.LOCK_EX|syscall.LOCK_NB), syscall.EWOULDBLOCK)
	if stat, err := file.Stat(); busy || err != nil || stat.Size() > 0 {
		_ = file.Close()
		return nil, errors.New("it exists, or is being recorded; record under another name")
	}
	return &destination{file: file, inPlace: true}, nil
}

// Write adds whole frames. About once a second it brings the header up to date, so that a crash leaves a file that plays.
func (t *Take) Write(samples []float64) error {
	w := t.writer
	err := w.Write(samples)
	if w.destination.inPlace && w.depth.bytes > 0 && w.encoder.major() != C.SF_FORMAT_FLAC && w.frames >= t.headerFrames+t.rateHz {
		t.headerFrames = w.frames
		w.encoder.flag(C.SFC_UPDATE_HEADER_NOW, 0)
	}
	return err
}

// Finish ends the recording and returns where it is, or "" if nothing could be kept. With an error, its end may be missing.
func (t *Take) Finish() (path string, err error) {
	w := t.writer
	if !w.destination.inPlace {
		return t.path, w.Commit()
	}
	defer func() { _ = w.destination.close() }()
	if err = cmp.Or(w.finish(), w.destination.file.Sync()); err != nil {
		err = named(t.path, err)
	}
	path, lost := locate(w.destination.file, t.path)
	return path, cmp.Or(lost, err)
}

// locate returns the name that an open file has now. If it has none, its contents get a new one.
func locate(file *os.File, path string) (string, error) {
	stat, err := file.Stat()
	if err != nil {
		return path, err
	}
	moved, _ := os.Readlink(fmt.Sprint("/proc/self/fd/", file.Fd())) // only Linux can tell
	for _, name := range []string{path, moved} {
		if other, err := os.Stat(name); err == nil && os.SameFile(stat, other) {
			return name, nil
		}
	}
	home, _ := os.UserHomeDir()
	pattern := strings.TrimSuffix(filepath.Base(path), filepath.Ext(path)) + "-rescued-*" + filepath.Ext(path)
	for _, folder := range []string{filepath.Dir(path), home, os.TempDir()} {
		var rescued *os.File
		if rescued, err = os.CreateTemp(folder, pattern); err != nil {
			continue
		}
		_, err = io.Copy(rescued, io.NewSectionReader(file, 0, stat.Size()))
		if err = errors.Join(err, rescued.Close()); err == nil {
			return rescued.Name(), nil
		}
		_ = os.Remove(rescued.Name())
	}
	return "", fmt.Errorf("%s was removed, and no copy could be made: %w", path, err)
}
