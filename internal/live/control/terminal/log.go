package terminal

import (
	"encoding/json"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/rs/zerolog"

	"github.com/basilar-audio/basilar/internal/cli"
)

// A notice is a line of the log, put for people.
type notice struct {
	text    string
	trouble bool
}

// parseNotice reads a line of JSON. Information that comes as fields is for programs, and the
// screen shows it anyway, so such a line is not worth showing.
func parseNotice(line []byte) (n notice, worthShowing bool) {
	var fields map[string]any
	if json.Unmarshal(line, &fields) != nil {
		return n, false
	}
	message, _ := fields[zerolog.MessageFieldName].(string)
	n.trouble = fields[zerolog.LevelFieldName] != zerolog.InfoLevel.String()
	if first, size := utf8.DecodeRuneInString(message); size > 0 && !strings.ContainsAny(strings.Fields(message + " .")[0], "./") {
		message = string(unicode.ToUpper(first)) + message[size:] // unless it starts with a key or a file's name
	}
	n.text = time.Now().Format("15:04  ") + cli.Printable(message)
	const plainFields = 3 // the level, the time and the message
	return n, message != "" && (n.trouble || len(fields) <= plainFields)
}
