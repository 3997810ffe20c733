package container

import (
	"bytes"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"io"
	"iter"
	"math/bits"
	"slices"
)

const (
	oggMark = "OggS"
	// The offsets in a page's header. The table of its segments' lengths follows.
	flagsAt, granuleAt, sequenceAt, checksumAt, segmentsAt, pageHeaderBytes = 5, 6, 18, 22, 26, 27

	continued, firstOfStream = 1, 2
	fullSegment              = 255 // a shorter one ends a packet
	maxPageBytes             = pageHeaderBytes + fullSegment*(1+fullSegment)
)

type page []byte

func (p page) lengths() []byte  { return p[pageHeaderBytes:][:p[segmentsAt]] }
func (p page) body() []byte     { return p[pageHeaderBytes+len(p.lengths()):] }
func (p page) sequence() uint32 { return binary.LittleEndian.Uint32(p[sequenceAt:]) }

// checksum is CRC-32 with every bit in the other order, and without its two inversions.
func (p page) checksum() uint32 {
	mirrored := make([]byte, len(p))
	for i, b := range p {
		mirrored[i] = bits.Reverse8(b)
	}
	clear(mirrored[checksumAt:segmentsAt])
	return bits.Reverse32(^crc32.Update(^uint32(0), crc32.IEEETable, mirrored))
}

func (p page) renumber(sequence uint32) page {
	binary.LittleEndian.PutUint32(p[sequenceAt:], sequence)
	binary.LittleEndian.PutUint32(p[checksumAt:], p.checksum())
	return p
}

// pages walks the pages that are whole, with their offsets. Each holds only until the next.
func pages(f File) iter.Seq2[int64, page] {
	return func(yield func(int64, page) bool) {
		w := window{File: f}
		for offset := int64(0); offset < f.Size(); offset++ {
			p := page(w.at(offset, maxPageBytes))
			if len(p) < pageHeaderBytes || !bytes.HasPrefix(p, []byte(oggMark)) || len(p) < pageHeaderBytes+int(p[segmentsAt]) {
				continue
			}
			size := pageHeaderBytes + len(p.lengths())
			for _, length := range p.lengths() {
				size += int(length)
			}
			if size > len(p) || p[:size].checksum() != binary.LittleEndian.Uint32(p[checksumAt:]) {
				continue
			}
			if !yield(offset, p[:size]) {
				return
			}
			offset += int64(size) - 1
		}
	}
}

// An oggCodec is known by its first packet.
type oggCodec struct {
	clockHz     float64 // of the granule positions
	headers     int     // packets
	commentMark string
}

func oggCodecOf(first []byte) (c oggCodec, known bool) {
	if bytes.HasPrefix(first, []byte("\x01vorbis")) && len(first) >= 16 {
		return oggCodec{float64(max(binary.LittleEndian.Uint32(first[12:]), 1)), 3, "\x03vorbis"}, true
	}
	return oggCodec{48000, 2, "OpusTags"}, bytes.HasPrefix(first, []byte("OpusHead"))
}

// splitOgg returns the links of a chain. It returns none if a link is other than one stream of Vorbis or Opus.
func splitOgg(f File) (parts []Part) {
	var (
		codec oggCodec
		start int64
		next  uint32
	)
	for offset, p := range pages(f) {
		if p[flagsAt]&firstOfStream != 0 {
			var known bool
			if codec, known = oggCodecOf(p.body()); !known || len(parts) > 0 && next == 1 {
				return nil
			}
			parts, start, next = append(parts, Part{}), offset, p.sequence()
		} else if len(parts) == 0 {
			return nil
		}
		link := &parts[len(parts)-1]
		// A radio's stream is joined midway, so its first page of sound has any number.
		if p.sequence() != next && link.Seconds > 0 {
			link.DamageSeconds = append(link.DamageSeconds, link.Seconds)
		}
		link.Seconds = max(link.Seconds, float64(int64(binary.LittleEndian.Uint64(p[granuleAt:])))/codec.clockHz)
		link.File, next = section(f, start, offset+int64(len(p))), p.sequence()+1
	}
	return parts
}

// oggHeaders returns the first link's first page, its further header packets, and where its sound starts.
func oggHeaders(f File) (first page, codec oggCodec, packets [][]byte, end int64) {
	var packet []byte
	for offset, p := range pages(f) {
		if first == nil {
			first = slices.Clone(p)
			codec, _ = oggCodecOf(p.body())
			continue
		}
		body := p.body()
		for _, length := range p.lengths() {
			if packet, body = append(packet, body[:length]...), body[length:]; length < fullSegment {
				packets, packet = append(packets, packet), nil
			}
		}
		if len(packets) >= codec.headers-1 || offset > maxTagBytes {
			return first, codec, packets, offset + int64(len(p))
		}
	}
	return first, codec, nil, 0
}

func readOggTags(f File) (t Tags) {
	if _, codec, packets, _ := oggHeaders(f); len(packets) > 0 && bytes.HasPrefix(packets[0], []byte(codec.commentMark)) {
		t.readComments(packets[0][len(codec.commentMark):])
	}
	return t
}

// RetagOgg copies a file of one link, with these tags in place of its own.
func RetagOgg(dst io.Writer, f File, t Tags) error {
	first, codec, packets, end := oggHeaders(f)
	if len(packets) != codec.headers-1 || len(packets) == 0 {
		return errors.New("the encoder wrote no Ogg header")
	}
	const framingBit = 1
	packets[0] = append([]byte(codec.commentMark), t.comments(true)...)
	if codec.headers == 3 {
		packets[0] = append(packets[0], framingBit)
	}
	head, sequence := slices.Clone(first), uint32(1)
	for _, packet := range packets {
		lengths := append(bytes.Repeat([]byte{fullSegment}, len(packet)/fullSegment), byte(len(packet)%fullSegment))
		flags := byte(0)
		for segments := range slices.Chunk(lengths, fullSegment) {
			size := min(len(packet), fullSegment*len(segments))
			p := slices.Concat(first[:segmentsAt], []byte{byte(len(segments))}, segments, packet[:size])
			if p[flagsAt] = flags; segments[len(segments)-1] == fullSegment { // no packet ends here
				binary.LittleEndian.PutUint64(p[granuleAt:], ^uint64(0))
			}
			head, packet, flags, sequence = append(head, p.renumber(sequence)...), packet[size:], continued, sequence+1
		}
	}
	_, err := dst.Write(head)
	for _, p := range pages(section(f, end, f.Size())) {
		if err != nil {
			break
		}
		_, err = dst.Write(p.renumber(sequence))
		sequence++
	}
	return err
}
