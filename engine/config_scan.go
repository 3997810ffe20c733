package engine

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	toml "github.com/pelletier/go-toml/v2/unstable" // the only part that gives a key's line
)

// A config cannot rightly hold more, and the bound keeps the cost of a wrong file small.
const maxEntries = 2 * maxMIDIEntries

// An entry is one assignment of a document, as Set would take it.
type entry struct {
	key, text string
	line      int
}

// scan lists the assignments of a TOML document. A line that is not TOML gets a second chance
// as what its writer plainly meant; see mend.
func scan(text string) ([]entry, error) {
	lines := strings.Split(text, "\n")
	for range maxEntries {
		s := scanner{line: 1}
		err := s.scan([]byte(strings.Join(lines, "\n")))
		syntax, isSyntax := errors.AsType[*toml.ParserError](err)
		if !isSyntax {
			return s.entries, err
		}
		// The highlight is a slice of the document, so its capacity tells where it starts.
		data := s.parser.Data()
		line := s.lineAt(min(cap(data)-cap(syntax.Highlight), len(data)))
		mended := mend(lines[line-1])
		if mended == lines[line-1] {
			return nil, atLine(line, fmt.Errorf("%s; a line holds [effect], key = value, or a # comment", syntax.Message))
		}
		lines[line-1] = mended
	}
	return nil, errTooManyEntries
}

var errTooManyEntries = fmt.Errorf("a config holds at most %d keys", maxEntries)

// mend straightens typeset quotes and spaces, or else quotes a bare value: latency = 20 ms.
func mend(line string) string {
	straight := strings.NewReplacer("“", `"`, "”", `"`, "„", `"`, "‘", "'", "’", "'", "\u00A0", " ").Replace(line)
	key, rest, _ := strings.Cut(line, "=")
	bare, _, _ := strings.Cut(rest, "#")
	if bare = strings.TrimSpace(bare); straight != line || bare == "" || strings.ContainsAny(bare, `"'{}=`) {
		return straight
	}
	return key + "= " + quote(bare)
}

type scanner struct {
	parser  toml.Parser
	entries []entry

	offset, line int // the last place that lineAt was asked for
}

func (s *scanner) scan(data []byte) error {
	s.parser.Reset(slices.Clip(data))
	table := ""
	for s.parser.NextExpression() {
		node := s.parser.Expression()
		if node.Kind == toml.KeyValue {
			if err := s.add(table, node); err != nil {
				return err
			}
			continue
		}
		name, line := s.key(node)
		if node.Kind == toml.ArrayTable {
			return atLine(line, fmt.Errorf("a table takes single brackets; write [%s]", name))
		}
		if effect, _, _ := strings.Cut(name, "."); effect != midiTable {
			if _, err := definition(name); err != nil {
				return atLine(line, err)
			}
		}
		table = name + "."
	}
	return s.parser.Error()
}

// add records a key-value node, or each of those in an inline table.
func (s *scanner) add(table string, node *toml.Node) error {
	key, line := s.key(node)
	if node.Value().Kind == toml.InlineTable {
		for children := node.Value().Children(); children.Next(); {
			if err := s.add(table+key+".", children.Node()); err != nil {
				return err
			}
		}
		return nil
	}
	text, ok := valueText(node.Value())
	if !ok {
		return atLine(line, fmt.Errorf("%s cannot hold a list of tables", table+key))
	}
	if s.entries = append(s.entries, entry{table + key, text, line}); len(s.entries) > maxEntries {
		return atLine(line, errTooManyEntries)
	}
	return nil
}

// valueText returns a value as it would be typed after --set.
func valueText(node *toml.Node) (text string, ok bool) {
	switch node.Kind {
	case toml.InlineTable:
		return "", false
	case toml.Array:
		var items []string
		for children := node.Children(); children.Next(); {
			if text, ok = valueText(children.Node()); !ok {
				return "", false
			}
			items = append(items, text)
		}
		if node.Child() != nil && node.Child().Kind == toml.Array {
			return strings.Join(items, "; "), true
		}
		return strings.Join(items, ", "), true
	case toml.Integer, toml.Float:
		return strings.ReplaceAll(string(node.Data), "_", ""), true
	default:
		return string(node.Data), true
	}
}

func (s *scanner) key(node *toml.Node) (key string, line int) {
	var parts []string
	for names := node.Key(); names.Next(); {
		parts = append(parts, fold(string(names.Node().Data)))
		line = s.lineAt(int(names.Node().Raw.Offset))
	}
	return strings.Join(parts, "."), line
}

// lineAt counts on from the last place, so that a whole document costs one pass.
func (s *scanner) lineAt(offset int) int {
	if offset < s.offset {
		s.offset, s.line = 0, 1
	}
	s.line += strings.Count(string(s.parser.Data()[s.offset:offset]), "\n")
	s.offset = offset
	return s.line
}
