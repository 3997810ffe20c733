package engine

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf16"

	"github.com/basilar-audio/basilar/mask"
)

const maxConfigBytes = 256 << 10

// Load applies a TOML file over the config: what the file does not name stays as it is.
// A relative path in the file starts from the file's folder. Errors name the file and the line.
func (c *Config) Load(path string) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer func() { _ = file.Close() }()
	data, err := io.ReadAll(io.LimitReader(file, maxConfigBytes+1))
	if err != nil {
		return err
	}
	if err := c.decode(data, filepath.Dir(path)); err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	return nil
}

// Decode is Load for a document in memory. Relative paths start from the working folder.
func (c *Config) Decode(data []byte) error { return c.decode(data, "") }

func (c *Config) decode(data []byte, folder string) error {
	text, err := plainText(data)
	if err != nil {
		return err
	}
	entries, err := scan(text)
	if err != nil {
		return err
	}
	next, lineOf := *c, map[string]int{}
	for _, e := range entries {
		if first, twice := lineOf[e.key]; twice {
			return atLine(e.line, fmt.Errorf("%s is already set on line %d; remove one of the two", e.key, first))
		}
		lineOf[e.key] = e.line
		if err := next.set(e.key, e.text, folder); err != nil {
			return atLine(e.line, err)
		}
	}
	*c = next
	return nil
}

func atLine(line int, err error) error { return fmt.Errorf("line %d: %w", line, err) }

// plainText undoes what editors do: byte-order marks, UTF-16, and other line endings. Bytes of
// a legacy code page become U+FFFD, which is harmless in a comment and refused in a value.
func plainText(data []byte) (string, error) {
	if len(data) > maxConfigBytes {
		return "", fmt.Errorf("a config is at most %d KiB; is this the right file?", maxConfigBytes>>10)
	}
	text := strings.ToValidUTF8(string(data), "\uFFFD")
	if order := utf16Order(data); order != nil {
		units := make([]uint16, len(data)/2)
		for i := range units {
			units[i] = order.Uint16(data[2*i:])
		}
		text = string(utf16.Decode(units))
	}
	switch {
	case strings.HasPrefix(text, `{\rtf`):
		return "", errors.New("this is rich text; save it as plain text")
	case strings.ContainsRune(text, 0):
		return "", errors.New("this is not text in UTF-8 or UTF-16; a config is a TOML file")
	}
	text = strings.TrimSuffix(text, "\x1a") // the end-of-file mark of DOS
	return strings.NewReplacer("\uFEFF", "", "\r\n", "\n", "\r", "\n").Replace(text), nil
}

// utf16Order returns nil unless data starts with UTF-16's mark, or with ASCII in UTF-16.
func utf16Order(data []byte) binary.ByteOrder {
	if len(data) < 2 || len(data)%2 != 0 {
		return nil
	}
	for _, order := range []binary.ByteOrder{binary.LittleEndian, binary.BigEndian} {
		if first := order.Uint16(data); first == 0xFEFF || first <= unicode.MaxASCII {
			return order
		}
	}
	return nil
}

// Encode returns the config as TOML, with every parameter of the chain spelled out. Decoding it
// over a zero Config gives an equal one.
func (c Config) Encode() []byte {
	var out bytes.Buffer
	chain := make([]string, len(c.Chain))
	for i, name := range c.Chain {
		chain[i] = quote(name)
	}
	latencyMs := float64(cmp.Or(c.Latency, defaultLatency)) / 1e6
	fmt.Fprintf(&out, "chain = [%s]\nlatency = \"%sms\"\nblock = %d\n",
		strings.Join(chain, ", "), formatNumber(latencyMs), c.Block)

	all := c.Parameters()
	for _, key := range c.Unused() {
		p, _ := parameter(key) // Set has checked it
		all = append(all, p)
	}
	table := ""
	for _, p := range all {
		effect, name, _ := strings.Cut(p.Name, ".")
		if effect != table {
			table = effect
			fmt.Fprintf(&out, "\n[%s]\n", table)
		}
		text := quote(c.value(p).text)
		if p.Kind == mask.Real || p.Kind == mask.Whole {
			text = formatNumber(c.value(p).number)
		}
		fmt.Fprintf(&out, "%s = %s\n", name, text)
	}

	if len(c.midi) > 0 {
		fmt.Fprintf(&out, "\n[%s]\n", midiTable)
	}
	for _, name := range slices.Sorted(maps.Keys(c.midi)) {
		fmt.Fprintf(&out, "%s = %s\n", quoteKey(name), quote(c.midi[name]))
	}
	return out.Bytes()
}

func formatNumber(x float64) string { return strconv.FormatFloat(x, 'f', -1, 64) }

// quote returns a TOML string. Go's own quoting has escapes that TOML lacks.
func quote(text string) string {
	quoted := []byte{'"'}
	for _, r := range text {
		switch {
		case r == '"' || r == '\\':
			quoted = append(quoted, '\\', byte(r))
		case unicode.IsControl(r) || r == '\uFEFF':
			quoted = fmt.Appendf(quoted, `\u%04X`, r)
		default:
			quoted = append(quoted, string(r)...)
		}
	}
	return string(quoted) + `"`
}

func quoteKey(name string) string {
	if strings.Trim(name, "abcdefghijklmnopqrstuvwxyz0123456789_-") == "" {
		return name
	}
	return quote(name)
}
