package container

import (
	"bytes"
	"encoding/binary"
)

// A frame is what an MPEG audio frame's header says.
type frame struct {
	stream
	bytes, samples, sideBytes int
}

// A stream is what all the frames of one part share.
type stream struct{ layer, rateHz, channels int }

// kilobits holds the bit rates of MPEG 1 and then of its extensions, by layer.
var kilobits = [2][3][15]int{
	{
		{0, 32, 64, 96, 128, 160, 192, 224, 256, 288, 320, 352, 384, 416, 448},
		{0, 32, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320, 384},
		{0, 32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320},
	}, {
		{0, 32, 48, 56, 64, 80, 96, 112, 128, 144, 160, 176, 192, 224, 256},
		{0, 8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160},
		{0, 8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160},
	},
}

// frameAt refuses a frame that is cut short, and the free bit rate, whose frames state no length.
func (w *window) frameAt(offset int64) (f frame, valid bool) {
	h := w.at(offset, 4)
	if len(h) < 4 || h[0] != 0xFF || h[1] < 0xE0 {
		return f, false
	}
	version, bitRate, rate, padding := h[1]>>3&3, h[2]>>4, h[2]>>2&3, int(h[2]>>1&1)
	if f.layer = 4 - int(h[1]>>1&3); version == 1 || f.layer == 4 || bitRate == 0 || bitRate == 15 || rate == 3 {
		return f, false
	}
	halvings := [4]int{2, 0, 1, 0}[version]
	extended := min(halvings, 1)
	f.rateHz, f.channels = [3]int{44100, 48000, 32000}[rate]>>halvings, 2-int(h[3]>>6)/3
	f.samples, f.sideBytes = [3]int{384, 1152, 1152 >> extended}[f.layer-1], [2][2]int{{17, 32}, {9, 17}}[extended][f.channels-1]
	slotBytes := [3]int{4, 1, 1}[f.layer-1]
	f.bytes = (125*f.samples*kilobits[extended][f.layer-1][bitRate]/(f.rateHz*slotBytes) + padding) * slotBytes
	return f, offset+int64(f.bytes) <= w.Size()
}

// startsRun tells true frames from chance bytes, by those that follow.
func (w *window) startsRun(offset int64) bool {
	first, _ := w.frameAt(offset)
	for count := range 4 {
		f, valid := w.frameAt(offset)
		if !valid || f.stream != first.stream {
			return count > 1 && (offset == w.Size() || isTag(w.at(offset, 8)))
		}
		offset += int64(f.bytes)
	}
	return true
}

// announced returns how many frames follow, if this is the silent frame with which an encoder starts a file.
func (w *window) announced(offset int64, f frame) (frames int64, announces bool) {
	const hasCount = 1
	body := w.at(offset+4+int64(f.sideBytes), 12)
	if len(body) < 12 || !bytes.HasPrefix(body, []byte("Xing")) && !bytes.HasPrefix(body, []byte("Info")) {
		return 0, false
	}
	return int64(body[7]&hasCount) * int64(binary.BigEndian.Uint32(body[8:])), true
}

// skipTags returns where the ID3v2 tags and the zeros at an offset end.
func (w *window) skipTags(offset int64) int64 {
	for offset < w.Size() {
		switch head := w.at(offset, id3HeaderBytes); {
		case id3Bytes(head) > 0:
			offset += id3Bytes(head)
		case len(head) > 0 && head[0] == 0:
			offset++
		default:
			return offset
		}
	}
	return w.Size()
}

// SplitMPEG cuts MP3 and its kin wherever a decoder would stop: at a join, a change of format, or
// damage. Unless the file is known to be such, its first frame must follow its tags: videos hold such frames too.
func SplitMPEG(f File, known bool) (parts []Part) {
	w := &window{File: f}
	offset := w.skipTags(0)
	if !known && !w.startsRun(offset) {
		return nil
	}
	for offset < w.Size() {
		end := offset
		for offset = w.skipTags(offset); offset < w.Size() && !w.startsRun(offset); {
			offset = w.skipTags(offset + 1)
		}
		first, _ := w.frameAt(offset)
		_, newFile := w.announced(offset, first)
		gap := w.at(end, TailBytes)
		gap = gap[:min(int64(len(gap)), offset-end)]
		padding := len(bytes.Trim(gap, "\x00")) == 0 && (newFile || offset == w.Size())
		if len(parts) > 0 && len(gap) > 0 && !isTag(bytes.TrimLeft(gap, "\x00")) && !padding {
			last := &parts[len(parts)-1]
			last.DamageSeconds = []float64{last.Seconds}
		}
		if offset < w.Size() {
			parts = append(parts, w.run(offset, first))
			offset += parts[len(parts)-1].Size()
		}
	}
	return parts
}

func (w *window) run(start int64, first frame) Part {
	stated, _ := w.announced(start, first)
	end, frames := start+int64(first.bytes), int64(0)
	for ; stated == 0 || frames < stated; frames++ {
		f, valid := w.frameAt(end)
		if _, newFile := w.announced(end, f); !valid || f.stream != first.stream || newFile {
			break
		}
		end += int64(f.bytes)
	}
	seconds := float64((frames+1)*int64(first.samples)) / float64(first.rateHz)
	return Part{File: section(w.File, start, end), RateHz: first.rateHz, Channels: first.channels, Seconds: seconds}
}
