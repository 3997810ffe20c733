package container

import (
	"slices"
	"strings"
	"unicode/utf8"
)

// Tags are what a file says of its sound.
type Tags struct {
	Texts    []Text
	Pictures []Picture
	// These two can go only into a file of the same kind.
	Dialect Dialect
	Chunks  []Chunk
	ID3     []byte // a whole ID3v2 tag, which has the texts and pictures too
	// Unread names what the ID3 tag holds besides.
	Unread []string
}

// A Text has a key as Vorbis comments name it, in capitals, and a value in UTF-8.
type Text struct{ Key, Value string }

// A Picture is cover art, or the like.
type Picture struct {
	Role              byte // as ID3 and FLAC number them
	MIME, Description string
	Data              []byte
}

// FrontCover is the usual role of a picture.
const FrontCover = 3

// untrue are keys that describe the old encoding.
var untrue = []string{"ENCODER", "ITUNSMPB", "ITUNNORM", "MAJOR_BRAND", "MINOR_VERSION", "COMPATIBLE_BRANDS", "DURATION", "HANDLER_NAME", "VENDOR_ID"}

// Add adds a text, unless it is there already or would be untrue of a new file.
func (t *Tags) Add(key, value string) {
	text := Text{strings.ToUpper(AsUTF8(key)), AsUTF8(value)}
	const maxTexts = 4096
	if value != "" && key != "" && len(t.Texts) < maxTexts && !slices.Contains(untrue, text.Key) && !slices.Contains(t.Texts, text) {
		t.Texts = append(t.Texts, text)
	}
}

// Text returns the values of a key, joined.
func (t Tags) Text(key string) string {
	var values []string
	for _, text := range t.Texts {
		if text.Key == key {
			values = append(values, text.Value)
		}
	}
	return strings.Join(values, "; ")
}

// Keys returns each key once.
func (t Tags) Keys() (keys []string) {
	for _, text := range t.Texts {
		if !slices.Contains(keys, text.Key) {
			keys = append(keys, text.Key)
		}
	}
	return keys
}

// ReadTags returns what it can make out, and never fails.
func ReadTags(f File) (t Tags) {
	if d, chunked := dialectOf(f); chunked {
		return readChunks(f, d)
	}
	if hasAt(f, 0, oggMark) {
		return readOggTags(f)
	}
	size := id3Bytes(bytesAt(f, 0, id3HeaderBytes))
	if size > 0 && size <= min(maxTagBytes, f.Size()) {
		t.readID3(bytesAt(f, 0, size))
	}
	t.readFLAC(section(f, min(size, f.Size()), f.Size()))
	if size == 0 && !hasAt(f, 0, flacMark) {
		t.readID3v1(bytesAt(f, f.Size()-id3v1Bytes, id3v1Bytes))
	}
	return t
}

// AsUTF8 takes what is not UTF-8 for Latin-1, as WAV and ID3 tags usually are then.
func AsUTF8(value string) string {
	if utf8.ValidString(value) {
		return value
	}
	letters := make([]rune, len(value))
	for i := range letters {
		letters[i] = rune(value[i])
	}
	return string(letters)
}

// fields takes a record apart from the front. Once it runs short, all is empty.
type fields []byte

func (f *fields) take(count int) (taken []byte) {
	if count < 0 || count > len(*f) {
		*f = nil
		return nil
	}
	taken, *f = (*f)[:count], (*f)[count:]
	return taken
}

// number takes a big-endian one.
func (f *fields) number(count int) (n int) {
	for _, b := range f.take(count) {
		n = n<<8 | int(b)
	}
	return n
}
