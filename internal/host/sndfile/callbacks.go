package sndfile

// #include <stdint.h>
import "C"

import (
	"cmp"
	"errors"
	"io"
	"runtime/cgo"
	"unsafe"
)

func handleOf(self C.uintptr_t) *handle { return cgo.Handle(self).Value().(*handle) }

//export basilarSeek
func basilarSeek(self C.uintptr_t, offset C.int64_t, whence C.int) C.int64_t {
	position, err := handleOf(self).stream.Seek(int64(offset), int(whence))
	if err != nil {
		return -1 // a damaged header can point anywhere; that is libsndfile's to judge
	}
	return C.int64_t(position)
}

//export basilarRead
func basilarRead(self C.uintptr_t, data unsafe.Pointer, count C.int64_t) C.int64_t {
	h := handleOf(self)
	reader, ok := h.stream.(io.Reader)
	if !ok || count <= 0 {
		return 0
	}
	n, err := io.ReadFull(reader, unsafe.Slice((*byte)(data), count))
	if !ended(err) {
		h.failed = cmp.Or(h.failed, err)
	}
	return C.int64_t(n)
}

//export basilarWrite
func basilarWrite(self C.uintptr_t, data unsafe.Pointer, count C.int64_t) C.int64_t {
	h := handleOf(self)
	writer, ok := h.stream.(io.Writer)
	if !ok || count <= 0 {
		return 0
	}
	n, err := writer.Write(unsafe.Slice((*byte)(data), count))
	h.failed = cmp.Or(h.failed, err)
	return C.int64_t(n)
}

// ended reports whether a read stopped only because there was no more.
func ended(err error) bool { return errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) }
