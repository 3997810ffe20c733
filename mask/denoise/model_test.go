package denoise

import (
	"encoding/binary"
	"hash/crc32"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

func TestOnlySoundWeightFilesLoad(t *testing.T) {
	body := builtInWeights[:len(builtInWeights)-4]
	sealed := func(body []byte) []byte {
		return binary.LittleEndian.AppendUint32(slices.Clone(body), crc32.ChecksumIEEE(body))
	}
	with := func(file []byte, at int, word uint32) []byte {
		file = slices.Clone(file)
		binary.LittleEndian.PutUint32(file[at:], word)
		return file
	}
	for _, c := range []struct {
		file   []byte
		reason string
	}{
		{builtInWeights, ""},
		{nil, "not a Basilar weight file"},
		{builtInWeights[:10], "cut short"},
		{builtInWeights[:5000], "cut short"},
		{with(builtInWeights, 5000, 1), "damaged"},
		{sealed(with(body, 8, 3)), "format 3"},
		{sealed(with(body, 12, 96)), "shape [96"},
		{sealed(body[:5000]), "holds 2476 weights"},
		{sealed(with(body, 5000, 0x7E007E00)), "not numbers"},
	} {
		path := filepath.Join(t.TempDir(), "my.model")
		if err := os.WriteFile(path, c.file, 0o600); err != nil {
			t.Fatal(err)
		}
		if _, err := loadModel(path); (err == nil) != (c.reason == "") || err != nil && !strings.Contains(err.Error(), c.reason) {
			t.Errorf("got %v, want %q", err, c.reason)
		}
	}
}
