// Package papers repeats the tables and experiments of the four papers behind audlet, and sets
// each figure beside the published one.
package papers

import (
	"fmt"
	"io"
	"math"
	"strings"
	"text/tabwriter"
)

// A Table is the result of an experiment.
type Table struct {
	Title   string   `json:"title"`
	Columns []string `json:"columns"`
	Rows    []Row    `json:"rows"`
	Notes   []string `json:"notes,omitempty"`
}

// A Row is one case, with a figure for each column.
type Row struct {
	Case    string   `json:"case"`
	Figures []Figure `json:"figures"`
}

// A Figure is one number of ours, and what it is held against.
type Figure struct {
	Ours      float64  `json:"ours"`
	Published *float64 `json:"published,omitempty"`
	Met       *bool    `json:"met,omitempty"` // nil if there is no target
	format    string
}

func figure(format string, ours float64) Figure { return Figure{Ours: ours, format: format} }

func (f Figure) beside(published float64) Figure {
	f.Published = &published
	return f
}

func (f Figure) meets(met bool) Figure {
	f.Met = &met
	return f
}

func (f Figure) near(published, tolerance float64) Figure {
	return f.beside(published).meets(math.Abs(f.Ours-published) <= tolerance)
}

func (f Figure) atLeast(target float64) Figure { return f.meets(f.Ours >= target) }
func (f Figure) under(target float64) Figure   { return f.meets(math.Abs(f.Ours) < target) }

// Missed reports whether the figure has a target and falls short of it.
func (f Figure) Missed() bool { return f.Met != nil && !*f.Met }

func (f Figure) String() string {
	text := fmt.Sprintf(f.format, f.Ours)
	if f.Published != nil {
		text += fmt.Sprintf(" ("+f.format+")", *f.Published)
	}
	if f.Missed() {
		text += " MISSED"
	}
	return text
}

func (t *Table) add(name string, figures ...Figure) { t.Rows = append(t.Rows, Row{name, figures}) }

// Print writes the table for people. A published figure follows ours, in brackets.
func (t Table) Print(w io.Writer) error {
	var text strings.Builder
	text.WriteString(t.Title + "\n")
	columns := tabwriter.NewWriter(&text, 0, 0, 3, ' ', 0)
	_, _ = fmt.Fprintf(columns, "\t\t%s\n", strings.Join(t.Columns, "\t"))
	for _, row := range t.Rows {
		cells := []string{"", row.Case}
		for _, f := range row.Figures {
			cells = append(cells, f.String())
		}
		_, _ = fmt.Fprintln(columns, strings.Join(cells, "\t"))
	}
	_ = columns.Flush() // a builder cannot fail
	for _, note := range t.Notes {
		text.WriteString("   " + note + "\n")
	}
	_, err := fmt.Fprintln(w, text.String())
	return err
}
