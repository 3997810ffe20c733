// Package sndfile reads and writes audio files and pipes, through libsndfile, and through ffmpeg where that cannot.
//
// Samples are interleaved float64 with full scale at 1. The path "-" is standard input or output.
package sndfile

/*
#cgo pkg-config: sndfile
#include <sndfile.h>
#include <stdint.h>

SNDFILE *basilar_open(int mode, SF_INFO *info, uintptr_t stream);
*/
import "C"

import (
	"cmp"
	"errors"
	"io"
	"runtime/cgo"
	"strings"
	"sync"
	"unsafe"
)

// Standard is the path that stands for standard input or output.
const Standard = "-"

// A handle is libsndfile at work on a Go stream. All bytes pass through Go because several of the
// library's codecs drop write errors, and because it reads few formats from a pipe.
type handle struct {
	file   *C.SNDFILE
	info   C.SF_INFO
	self   cgo.Handle
	stream io.Seeker // also an io.Reader or an io.Writer
	failed error     // the stream's first error since the last call of err
}

// openLock guards the global in which libsndfile leaves the reason for a failed open.
var openLock sync.Mutex

func openHandle(stream io.Seeker, mode C.int, info C.SF_INFO) (*handle, error) {
	h := &handle{stream: stream}
	h.self = cgo.NewHandle(h)
	openLock.Lock()
	defer openLock.Unlock()
	if h.file = C.basilar_open(mode, &info, C.uintptr_t(h.self)); h.file == nil {
		h.self.Delete()
		return nil, cmp.Or(h.failed, libraryError(C.sf_strerror(nil)))
	}
	h.info = info
	return h, nil
}

// A formatError is libsndfile's complaint, as opposed to the operating system's.
type formatError struct{ error }

func libraryError(message *C.char) error {
	text := strings.TrimPrefix(strings.TrimRight(C.GoString(message), ". \n"), "Error : ")
	return formatError{errors.New(text)}
}

// err returns what went wrong in the last call, if anything did.
func (h *handle) err() (err error) {
	if err, h.failed = h.failed, nil; err == nil && C.sf_error(h.file) != 0 {
		return libraryError(C.sf_strerror(h.file))
	}
	return err
}

func (h *handle) close() error {
	if h.file == nil {
		return nil
	}
	code := C.sf_close(h.file)
	h.file = nil
	h.self.Delete()
	if h.failed == nil && code != 0 {
		return libraryError(C.sf_error_number(code))
	}
	return h.failed
}

// major returns the kind of file.
func (h *handle) major() C.int { return h.info.format & C.SF_FORMAT_TYPEMASK }

// command passes data to sf_command, and reports whether it answered yes.
func command[T any](h *handle, what C.int, data []T) bool {
	size := C.int(len(data)) * C.int(unsafe.Sizeof(data[0]))
	return C.sf_command(h.file, what, unsafe.Pointer(&data[0]), size) != C.SF_FALSE
}

// flag passes a switch to sf_command.
func (h *handle) flag(what, on C.int) { C.sf_command(h.file, what, nil, on) }

// log returns the notes that libsndfile took as it read the header.
func (h *handle) log() string {
	text := make([]C.char, 4096)
	command(h, C.SFC_GET_LOG_INFO, text)
	return C.GoString(&text[0])
}
