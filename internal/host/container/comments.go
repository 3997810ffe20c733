package container

import (
	"encoding/base64"
	"encoding/binary"
	"errors"
	"io"
	"iter"
	"math/bits"
	"slices"
	"strings"
)

// Vorbis comments are the tags of Ogg and FLAC.

const (
	pictureKey = "METADATA_BLOCK_PICTURE" // Ogg keeps FLAC's picture block under it, in base 64

	flacMark                   = "fLaC"
	commentBlock, pictureBlock = 4, 6
	cueSheetBlock, lastBlock   = 5, 0x80
	streamInfoEnd              = 42
	// MaxFLACPictureBytes leaves room in a block for the picture's other fields.
	MaxFLACPictureBytes = 1<<24 - 1<<16
)

func (t *Tags) readComments(record fields) {
	littleEndian := func() int { return int(bits.ReverseBytes32(uint32(record.number(4)))) }
	record.take(littleEndian()) // the encoder's name
	for count := littleEndian(); count > 0 && len(record) > 0; count-- {
		key, value, _ := strings.Cut(string(record.take(littleEndian())), "=")
		if !strings.EqualFold(key, pictureKey) {
			t.Add(key, value)
		} else if block, err := base64.StdEncoding.DecodeString(value); err == nil {
			t.readPicture(block)
		}
	}
}

func (t *Tags) readPicture(block fields) {
	p := Picture{Role: byte(block.number(4)), MIME: string(block.take(block.number(4))), Description: string(block.take(block.number(4)))}
	block.take(16) // its dimensions, which the image states too
	if p.Data = block.take(block.number(4)); len(p.Data) > 0 {
		t.Pictures = append(t.Pictures, p)
	}
}

func (p Picture) block() []byte {
	counted := func(data []byte) []byte {
		return append(binary.BigEndian.AppendUint32(nil, uint32(len(data))), data...)
	}
	return slices.Concat([]byte{0, 0, 0, p.Role}, counted([]byte(p.MIME)), counted([]byte(p.Description)), make([]byte, 16), counted(p.Data))
}

func (t Tags) comments(withPictures bool) []byte {
	texts := slices.Clone(t.Texts)
	for _, p := range t.Pictures {
		if withPictures {
			texts = append(texts, Text{pictureKey, base64.StdEncoding.EncodeToString(p.block())})
		}
	}
	const vendor = "Basilar"
	data := append(binary.LittleEndian.AppendUint32(nil, uint32(len(vendor))), vendor...)
	data = binary.LittleEndian.AppendUint32(data, uint32(len(texts)))
	for _, text := range texts {
		comment := strings.ReplaceAll(text.Key, "=", "_") + "=" + text.Value
		data = append(binary.LittleEndian.AppendUint32(data, uint32(len(comment))), comment...)
	}
	return data
}

// flacBlocks walks the blocks before a FLAC file's sound, with their kinds.
func flacBlocks(f File) iter.Seq2[int, place] {
	return func(yield func(int, place) bool) {
		for offset, more := int64(len(flacMark)), hasAt(f, 0, flacMark); more; {
			header := fields(bytesAt(f, offset, 4))
			kind := header.number(1)
			p := place{start: offset + 4, size: int64(header.number(3))}
			offset, more = p.start+p.size, p.within(f) && yield(kind&^lastBlock, p) && kind < lastBlock
		}
	}
}

func (t *Tags) readFLAC(f File) {
	for kind, p := range flacBlocks(f) {
		switch kind {
		case commentBlock:
			t.readComments(bytesAt(f, p.start, p.size))
		case pictureBlock:
			t.readPicture(bytesAt(f, p.start, p.size))
		case cueSheetBlock:
			t.Unread = append(t.Unread, "the cue sheet")
		}
	}
}

// RetagFLAC copies a file, with these tags in place of its own.
func RetagFLAC(dst io.Writer, f File, t Tags) error {
	var end int64
	for _, p := range flacBlocks(f) {
		end = p.start + p.size
	}
	head, comments := bytesAt(f, 0, streamInfoEnd), t.comments(false)
	if end < streamInfoEnd || len(comments) >= 1<<24 {
		return errors.New("the tags do not fit a FLAC header")
	}
	head[len(flacMark)] &^= lastBlock
	add := func(kind uint32, block []byte) {
		head = append(binary.BigEndian.AppendUint32(head, kind<<24|uint32(len(block))), block...)
	}
	for _, p := range t.Pictures {
		if block := p.block(); len(p.Data) <= MaxFLACPictureBytes && len(block) < 1<<24 {
			add(pictureBlock, block)
		}
	}
	add(commentBlock|lastBlock, comments)
	_, err := io.Copy(dst, io.MultiReader(FromBytes(head), section(f, end, f.Size())))
	return err
}
