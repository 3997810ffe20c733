package cli

import (
	"fmt"
	"io"
	"os"
	"strings"
	"time"
	"unicode"

	"github.com/rs/zerolog"
	"golang.org/x/term"
)

// NewLogger logs to w: lines for people if it is a terminal, and JSON lines otherwise.
func NewLogger(w io.Writer) zerolog.Logger {
	if IsTerminal(w) {
		w = zerolog.ConsoleWriter{
			Out: w, NoColor: !Colour(w), TimeFormat: time.TimeOnly,
			FormatMessage: func(message any) string { return Printable(fmt.Sprint(message)) },
		}
	}
	return zerolog.New(zerolog.SyncWriter(w)).Level(zerolog.InfoLevel).With().Timestamp().Logger()
}

// IsTerminal reports whether w is a terminal.
func IsTerminal(w io.Writer) bool {
	file, ok := w.(interface{ Fd() uintptr })
	return ok && term.IsTerminal(int(file.Fd()))
}

// Colour reports whether w is a terminal whose user has not declined colour with NO_COLOR.
func Colour(w io.Writer) bool {
	return IsTerminal(w) && os.Getenv("NO_COLOR") == "" && os.Getenv("TERM") != "dumb"
}

// Printable keeps a file's name from breaking the line or steering the terminal.
func Printable(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return unicode.ReplacementChar
		}
		return r
	}, text)
}
