package container

import (
	"bytes"
	"encoding/binary"
	"slices"
	"strings"
	"unicode/utf16"
)

const (
	id3HeaderBytes, id3v1Bytes = 10, 128

	// A tag's flags, and a frame's in version 4.
	unsynchronised, extendedHeader, footer = 0x80, 0x40, 0x10
	frameUnsynchronised, frameHasLength    = 2, 1

	inUTF16, inUTF16BE, inUTF8 = 1, 2, 3
)

// id3Frames gives each key its frame in version 4, and then in earlier versions.
var id3Frames = map[string][]string{
	"TITLE": {"TIT2", "TT2"}, "ARTIST": {"TPE1", "TP1"}, "ALBUM": {"TALB", "TAL"}, "ALBUMARTIST": {"TPE2", "TP2"},
	"TRACKNUMBER": {"TRCK", "TRK"}, "DISCNUMBER": {"TPOS", "TPA"}, "DATE": {"TDRC", "TYER", "TYE"}, "GENRE": {"TCON", "TCO"},
	"COMPOSER": {"TCOM", "TCM"}, "COPYRIGHT": {"TCOP", "TCR"}, "PUBLISHER": {"TPUB", "TPB"}, "BPM": {"TBPM", "TBP"},
	"ISRC": {"TSRC", "TRC"}, "LANGUAGE": {"TLAN", "TLA"}, "CONDUCTOR": {"TPE3", "TP3"}, "ENCODER": {"TSSE", "TSS"},
	"COMMENT": {"COMM", "COM"}, "LYRICS": {"USLT", "ULT"},
}

// ID3 writes lengths with seven bits to a byte, so that they never look like a frame's start.
func fromSevenBits(n int) int { return n>>24&127<<21 | n>>16&127<<14 | n>>8&127<<7 | n&127 }

func appendSevenBits(dst []byte, n int) []byte {
	return append(dst, byte(n>>21&127), byte(n>>14&127), byte(n>>7&127), byte(n&127))
}

// id3Bytes returns the length of the tag that starts so, or 0.
func id3Bytes(head []byte) int64 {
	if len(head) < id3HeaderBytes || !bytes.HasPrefix(head, []byte("ID3")) || head[3] < 2 || head[3] > 4 || head[4] != 0 {
		return 0
	}
	size := id3HeaderBytes + fromSevenBits(int(binary.BigEndian.Uint32(head[6:])))
	if head[5]&footer != 0 {
		size += id3HeaderBytes
	}
	return int64(size)
}

func resynchronise(data []byte) []byte { return bytes.ReplaceAll(data, []byte{0xFF, 0}, []byte{0xFF}) }

func (t *Tags) readID3(tag []byte) {
	if id3Bytes(tag) == 0 {
		return
	}
	t.ID3 = tag
	version, flags, rest := tag[3], tag[5], fields(tag[id3HeaderBytes:])
	if flags&unsynchronised != 0 && version < 4 {
		rest = resynchronise(rest)
	}
	if flags&extendedHeader != 0 && version == 3 {
		rest.take(rest.number(4))
	} else if flags&extendedHeader != 0 {
		rest.take(fromSevenBits(rest.number(4)) - 4)
	}
	width := min(int(version)+1, 4)
	for len(rest) > 0 && rest[0] != 0 {
		id, size, frameFlags := string(rest.take(width)), rest.number(width), byte(rest.number(2*(width-3)))
		if version == 4 {
			size = fromSevenBits(size)
		}
		body := fields(rest.take(size))
		if version == 4 {
			if frameFlags&frameUnsynchronised != 0 {
				body = resynchronise(body)
			}
			body.take(4 * int(frameFlags&frameHasLength))
			frameFlags &^= frameUnsynchronised | frameHasLength
		}
		if frameFlags != 0 || !t.readID3Frame(id, body) { // compressed, encrypted or grouped
			t.noteUnread(id)
		}
	}
}

func (t *Tags) noteUnread(id string) {
	name := "some ID3 frames"
	if id == "CHAP" || id == "CTOC" {
		name = "the chapters"
	}
	if !slices.Contains(t.Unread, name) {
		t.Unread = append(t.Unread, name)
	}
}

func (t *Tags) readID3Frame(id string, body fields) (known bool) {
	encoding, key := body.number(1), id
	for name, ids := range id3Frames {
		if slices.Contains(ids, id) {
			key = name
		}
	}
	switch {
	case id == "APIC" || id == "PIC":
		var mime string
		if id == "APIC" {
			mime = body.text(0)
		} else {
			mime = "image/" + strings.Replace(strings.ToLower(string(body.take(3))), "jpg", "jpeg", 1)
		}
		p := Picture{MIME: mime, Role: byte(body.number(1)), Description: body.text(encoding)}
		p.Data = body
		t.Pictures = append(t.Pictures, p)
		return true
	case key == "COMMENT" || key == "LYRICS":
		body.take(3) // the language
		if description := body.text(encoding); description != "" && key == "COMMENT" {
			key = description
		}
	case id == "TXXX" || id == "TXX":
		key = body.text(encoding)
	case !strings.HasPrefix(id, "T"):
		return false
	}
	for len(body) > 0 {
		t.Add(key, body.text(encoding))
	}
	return true
}

// text takes one, and the zero that ends it.
func (f *fields) text(encoding int) string {
	if encoding != inUTF16 && encoding != inUTF16BE {
		text, rest, _ := bytes.Cut(*f, []byte{0})
		*f = rest
		return AsUTF8(string(text))
	}
	var units []uint16
	for swapped := false; ; {
		switch unit := uint16(f.number(2)); {
		case unit == 0:
			return string(utf16.Decode(units))
		case len(units) == 0 && (unit == 0xFEFF || unit == 0xFFFE):
			swapped = unit == 0xFFFE
		case swapped:
			units = append(units, unit<<8|unit>>8)
		default:
			units = append(units, unit)
		}
	}
}

func (t *Tags) readID3v1(tag fields) {
	if string(tag.take(3)) != "TAG" {
		return
	}
	for i, key := range []string{"TITLE", "ARTIST", "ALBUM", "DATE", "COMMENT"} {
		field := fields(tag.take([]int{30, 30, 30, 4, 30}[i]))
		t.Add(key, strings.TrimSpace(field.text(0)))
	}
}

// EncodeID3 returns the tag that was read, or else makes one of version 4.
func (t Tags) EncodeID3() []byte {
	if t.ID3 != nil {
		return t.ID3
	}
	var frames []byte
	add := func(id, body string) {
		frames = append(append(appendSevenBits(append(frames, id...), 1+len(body)), 0, 0, inUTF8), body...)
	}
	for _, key := range t.Keys() {
		switch ids, value := id3Frames[key], t.Text(key); {
		case ids == nil:
			add("TXXX", key+"\x00"+value)
		case key == "COMMENT" || key == "LYRICS":
			add(ids[0], "XXX\x00"+value) // in an unknown language, with no description
		default:
			add(ids[0], value)
		}
	}
	for _, p := range t.Pictures {
		add("APIC", p.MIME+string([]byte{0, p.Role})+p.Description+"\x00"+string(p.Data))
	}
	return append(appendSevenBits([]byte("ID3\x04\x00\x00"), len(frames)), frames...)
}
