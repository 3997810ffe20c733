package sndfile

// #include <sndfile.h>
// #include <stdlib.h>
// typedef SF_BROADCAST_INFO_VAR(8192) basilar_broadcast;
import "C"

import (
	"unicode/utf8"
	"unsafe"
)

// tags is what a file says of its sound. The slices are nil or hold what sf_command takes.
type tags struct {
	texts     []text
	broadcast []C.basilar_broadcast
	cues      []C.SF_CUES
	speakers  []C.int
}

type text struct {
	kind  C.int
	value string
}

func readTags(h *handle) tags {
	t := tags{
		broadcast: fetch[C.basilar_broadcast](h, C.SFC_GET_BROADCAST_INFO, 1),
		cues:      fetch[C.SF_CUES](h, C.SFC_GET_CUE, 1),
		speakers:  fetch[C.int](h, C.SFC_GET_CHANNEL_MAP_INFO, int(h.info.channels)),
	}
	for kind := C.int(C.SF_STR_FIRST); kind <= C.SF_STR_LAST; kind++ {
		// The name of the last encoder would be untrue of the new file.
		if value := C.GoString(C.sf_get_string(h.file, kind)); value != "" && kind != C.SF_STR_SOFTWARE {
			t.texts = append(t.texts, text{kind, value})
		}
	}
	return t
}

func fetch[T any](h *handle, what C.int, count int) []T {
	if data := make([]T, count); command(h, what, data) {
		return data
	}
	return nil
}

// write gives a new file the tags that its format has room for.
func (t tags) write(h *handle) {
	major := h.major()
	for _, text := range t.texts {
		if major == C.SF_FORMAT_FLAC || major == C.SF_FORMAT_OGG || major == C.SF_FORMAT_CAF {
			text.value = asUTF8(text.value)
		}
		value := C.CString(text.value)
		C.sf_set_string(h.file, text.kind, value)
		C.free(unsafe.Pointer(value))
	}
	wave := major == C.SF_FORMAT_WAV || major == C.SF_FORMAT_WAVEX || major == C.SF_FORMAT_RF64
	if t.broadcast != nil && wave {
		command(h, C.SFC_SET_BROADCAST_INFO, t.broadcast)
	}
	if t.cues != nil && wave {
		command(h, C.SFC_SET_CUE, t.cues)
	}
	if t.speakers != nil {
		command(h, C.SFC_SET_CHANNEL_MAP_INFO, t.speakers)
	}
}

// asUTF8 takes what is not UTF-8 for Latin-1, as WAV and ID3 tags usually are then.
func asUTF8(value string) string {
	if utf8.ValidString(value) {
		return value
	}
	letters := make([]rune, len(value))
	for i := range letters {
		letters[i] = rune(value[i])
	}
	return string(letters)
}
