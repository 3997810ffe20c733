package sndfile

import (
	"encoding/binary"
	"os"
)

// uncountPadding corrects an AIFF file that has an odd number of one-byte samples. libsndfile
// counts the byte that pads them as one more.
func uncountPadding(file *os.File, frames int64, channels int) error {
	const formBytes, chunkHeaderBytes, soundHeaderBytes, channelsBytes = 12, 8, 8, 2
	put := func(offset, value int64) error {
		_, err := file.WriteAt(binary.BigEndian.AppendUint32(nil, uint32(value)), offset)
		return err
	}
	chunk := make([]byte, chunkHeaderBytes)
	for offset := int64(formBytes); ; {
		if _, err := file.ReadAt(chunk, offset); err != nil {
			return nil // standard output may be open for writing only; the file is sound all the same
		}
		switch string(chunk[:4]) {
		case "COMM":
			if err := put(offset+chunkHeaderBytes+channelsBytes, frames); err != nil {
				return err
			}
		case "SSND":
			return put(offset+4, soundHeaderBytes+frames*int64(channels))
		}
		size := int64(binary.BigEndian.Uint32(chunk[4:]))
		offset += chunkHeaderBytes + size + size%2
	}
}
