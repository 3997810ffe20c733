package sndfile

// #include <sndfile.h>
// #include <stdlib.h>
// typedef SF_BROADCAST_INFO_VAR(8192) basilar_broadcast;
import "C"

import (
	"bytes"
	"cmp"
	"io"
	"slices"
	"strings"
	"unsafe"

	"github.com/basilar-audio/basilar/internal/host/container"
)

// tags is what a file says of its sound. The slices are nil or hold what sf_command takes.
type tags struct {
	container.Tags
	broadcast []C.basilar_broadcast
	speakers  []C.int
}

// libraryKeys are the texts that libsndfile knows, in its order. The name of the last encoder would be untrue of a new file.
var libraryKeys = []struct {
	key  string
	kind C.int
}{
	{"TITLE", C.SF_STR_TITLE}, {"COPYRIGHT", C.SF_STR_COPYRIGHT}, {"ARTIST", C.SF_STR_ARTIST}, {"COMMENT", C.SF_STR_COMMENT},
	{"DATE", C.SF_STR_DATE}, {"ALBUM", C.SF_STR_ALBUM}, {"LICENSE", C.SF_STR_LICENSE}, {"TRACKNUMBER", C.SF_STR_TRACKNUMBER}, {"GENRE", C.SF_STR_GENRE},
}

func readTags(h *handle) tags {
	t := tags{
		broadcast: fetch[C.basilar_broadcast](h, C.SFC_GET_BROADCAST_INFO, 1),
		speakers:  fetch[C.int](h, C.SFC_GET_CHANNEL_MAP_INFO, int(h.info.channels)),
	}
	for _, text := range libraryKeys {
		t.Add(text.key, C.GoString(C.sf_get_string(h.file, text.kind)))
	}
	return t
}

// add takes the tags that we read ourselves, and keeps libsndfile's texts only where those have none.
func (t *tags) add(own container.Tags) {
	for _, text := range t.Texts {
		if own.Text(text.Key) == "" {
			own.Add(text.Key, text.Value)
		}
	}
	t.Tags = own
}

func fetch[T any](h *handle, what C.int, count int) []T {
	if data := make([]T, count); command(h, what, data) {
		return data
	}
	return nil
}

// dialects are those of the formats that take chunks.
var dialects = map[C.int]container.Dialect{
	C.SF_FORMAT_WAV: container.WAV, C.SF_FORMAT_WAVEX: container.WAV, C.SF_FORMAT_RF64: container.WAV,
	C.SF_FORMAT_AIFF: container.AIFF, C.SF_FORMAT_CAF: container.CAF,
}

// libraryWrites lists the texts that libsndfile puts into each dialect.
var libraryWrites = map[container.Dialect]string{
	container.WAV:  "TITLE COPYRIGHT ARTIST COMMENT DATE ALBUM TRACKNUMBER GENRE",
	container.AIFF: "TITLE COPYRIGHT ARTIST COMMENT",
	container.CAF:  "TITLE COPYRIGHT ARTIST COMMENT DATE ALBUM LICENSE TRACKNUMBER GENRE",
}

// write gives libsndfile what it can write, and returns the chunks that must be added after it.
func (t tags) write(h *handle) (chunks []container.Chunk) {
	if len(t.speakers) == int(h.info.channels) {
		command(h, C.SFC_SET_CHANNEL_MAP_INFO, t.speakers)
	}
	dialect, chunked := dialects[h.major()]
	if !chunked {
		return nil
	}
	if t.broadcast != nil && dialect == container.WAV {
		command(h, C.SFC_SET_BROADCAST_INFO, t.broadcast)
	}
	if dialect == t.Dialect {
		chunks = t.Chunks
	} else if id := map[container.Dialect]string{container.WAV: "id3 ", container.AIFF: "ID3 "}[dialect]; id != "" &&
		len(t.Pictures)+len(t.Unread)+len(t.keysBeyond(dialect)) > 0 {
		chunks = []container.Chunk{{ID: id, Body: t.EncodeID3()}}
	}
	if slices.ContainsFunc(chunks, isTextList) {
		return chunks
	}
	for _, text := range libraryKeys {
		if value := t.Text(text.key); value != "" {
			copied := C.CString(value)
			C.sf_set_string(h.file, text.kind, copied)
			C.free(unsafe.Pointer(copied))
		}
	}
	return chunks
}

func isTextList(c container.Chunk) bool {
	return c.ID == "LIST" && bytes.HasPrefix(c.Body, []byte("INFO"))
}

func (t tags) keysBeyond(d container.Dialect) []string {
	return slices.DeleteFunc(t.Keys(), func(key string) bool { return slices.Contains(strings.Fields(libraryWrites[d]), key) })
}

var chunkNames = map[string]string{
	"cue ": "the cues", "LIST": "the cues' names", "MARK": "the markers", "mark": "the markers", "smpl": "the loops", "INST": "the loops", "iXML": "the iXML",
}

// lostIn names what a format of libsndfile's cannot hold. For one of ffmpeg's, give 0: that knows its own texts and pictures.
func (t tags) lostIn(major C.int) (names []string) {
	dialect := dialects[major]
	for _, c := range t.Chunks {
		if dialect != t.Dialect && !isTextList(c) && !strings.EqualFold(c.ID, "id3 ") && c.ID != "COMT" {
			names = append(names, cmp.Or(chunkNames[c.ID], "the chunk "+strings.TrimSpace(c.ID)))
		}
	}
	if t.broadcast != nil && dialect != container.WAV {
		names = append(names, "the broadcast chunk (BWF)")
	}
	hasID3 := major == formatMPEG || dialect == container.WAV || dialect == container.AIFF
	if !hasID3 || t.ID3 == nil {
		names = append(names, t.Unread...)
	}
	plain := major != 0 && !hasID3 && major != C.SF_FORMAT_FLAC && major != C.SF_FORMAT_OGG
	tooLarge := func(p container.Picture) bool {
		return major == C.SF_FORMAT_FLAC && len(p.Data) > container.MaxFLACPictureBytes
	}
	if plain && len(t.Pictures) > 0 || slices.ContainsFunc(t.Pictures, tooLarge) {
		names = append(names, "the cover art")
	}
	for _, key := range t.keysBeyond(dialect) {
		if plain {
			names = append(names, "the tag "+key)
		}
	}
	return names
}

// retagger returns what copies a finished file and adds the tags, or nil if there is no need.
func (t tags) retagger(major C.int) func(dst io.Writer, encoded container.File, t container.Tags) error {
	switch {
	case len(t.Texts)+len(t.Pictures)+len(t.Unread) == 0:
	case major == C.SF_FORMAT_FLAC:
		return container.RetagFLAC
	case major == C.SF_FORMAT_OGG:
		return container.RetagOgg
	case major == formatMPEG:
		return func(dst io.Writer, encoded container.File, t container.Tags) error {
			_, err := io.Copy(dst, io.MultiReader(bytes.NewReader(t.EncodeID3()), encoded))
			return err
		}
	}
	return nil
}
