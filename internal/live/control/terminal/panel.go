package terminal

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/basilar-audio/basilar/internal/cli"
	"github.com/basilar-audio/basilar/internal/live/control"
	"github.com/basilar-audio/basilar/mask"
)

// Styles, as parameters of the terminal's SGR sequence.
const (
	bold    = "1"
	dim     = "2"
	reverse = "7"
	red     = "31"
	green   = "32"
	yellow  = "33"
	cyan    = "36"
)

const (
	meterFloorDB = -60
	hotDB        = -6
	clipDB       = -0.5
	maxBarWidth  = 60
	sliderWidth  = 25
	leastLogRows = 3
	keyHelp      = " +/- interval  [/] depth  b bypass  1-9 p preset  ↑↓←→ adjust  r reset  q quit"
)

// A panel turns the desk into rows of text, and keys into moves of the desk.
type panel struct {
	desk          *control.Desk
	subtitle      string
	colour        bool
	width, height int
	selected      int
	refusal       string // why the last key did nothing
}

// press obeys a key, and reports whether to go on.
func (p *panel) press(key string) bool {
	var err error
	parameters := p.desk.State().Config.Parameters()
	direction := 1
	if slices.Contains([]string{"-", "_", "[", "P", keyUp, keyLeft}, key) {
		direction = -1
	}
	switch key {
	case "q", "Q", keyInterrupt:
		return false
	case "+", "=", "-", "_":
		err = p.desk.Nudge(control.IntervalKey, direction)
	case "[", "]":
		err = p.desk.Nudge(control.DepthKey, direction)
	case "b", "B", " ":
		p.desk.ToggleBypass()
	case "p", "P":
		err = p.desk.SelectNext(direction)
	case "1", "2", "3", "4", "5", "6", "7", "8", "9":
		if index := int(key[0] - '1'); index < len(p.desk.Presets()) {
			err = p.desk.SelectNumber(float64(index))
		}
	case keyUp, keyDown:
		p.selected = max(min(p.selected+direction, len(parameters)-1), 0)
	case keyLeft, keyRight:
		if p.selected < len(parameters) {
			err = p.desk.Nudge(parameters[p.selected].Name, direction)
		}
	case "r", "R":
		if p.selected < len(parameters) {
			err = p.desk.Set(parameters[p.selected].Name, parameters[p.selected].Default)
		}
	}
	if p.refusal = ""; err != nil {
		p.refusal = err.Error()
	}
	return true
}

// rows returns the whole screen.
func (p *panel) rows(log []string) []string {
	state, reading := p.desk.State(), p.desk.Reading()
	rows := []string{
		p.title(state, reading), " " + cmp.Or(p.style(yellow, reading.Problem), p.style(dim, p.subtitle)),
		p.meter("in ", reading.InputDB), p.meter("out", reading.OutputDB), p.figures(reading), "",
	}
	rows = append(append(rows, p.presets(state)...), "")
	rows = append(rows, p.parameters(state, p.height-len(rows)-leastLogRows-3)...)
	rows = append(rows, "")

	room := max(p.height-len(rows)-1, 0)
	rows = append(append(rows, p.logRows(log, room)...), make([]string, room)...)
	return append(rows[:p.height-1], p.style(cyan, keyHelp))
}

// logRows wraps the newest line, and as many before it as fit whole.
func (p *panel) logRows(log []string, room int) (rows []string) {
	for _, line := range slices.Backward(log) {
		var wrapped []string
		for text := range slices.Chunk([]rune(line), max(p.width-2, 1)) {
			wrapped = append(wrapped, " "+p.style(dim, string(text)))
		}
		if len(rows) > 0 && len(rows)+len(wrapped) > room {
			break
		}
		rows = append(wrapped, rows...)
	}
	return rows
}

func (p *panel) title(state control.State, r control.Reading) string {
	badge, colour := " PLAYING ", green
	switch {
	case !r.Playing:
		badge, colour = " NO SOUND ", red
	case state.Bypass:
		badge, colour = " BYPASSED ", yellow
	}
	badge = p.style(reverse+";"+colour, badge)
	if r.Recording {
		badge += " " + p.style(reverse+";"+red, " REC ")
	}
	route := fmt.Sprintf("%s → %s, %g kHz", r.Input, r.Output, float64(r.RateHz)/1000)
	return fmt.Sprintf(" %s  %s  %s", p.style(bold, "Basilar"), badge, p.style(dim, route))
}

func (p *panel) meter(name string, levelDB float64) string {
	width := max(min(p.width-16, maxBarWidth), 1)
	lit := min(max(int(math.Round(float64(width)*(1-levelDB/meterFloorDB))), 0), width)
	colour, figure := green, fmt.Sprintf("%4.0f dB", levelDB)
	switch {
	case levelDB >= clipDB:
		colour, figure = red, "   CLIP"
	case levelDB >= hotDB:
		colour = yellow
	case levelDB <= control.FloorDB:
		figure = " silent"
	}
	return fmt.Sprintf(" %s  %s%s %s", name, p.style(colour, strings.Repeat("▆", lit)), p.style(dim, strings.Repeat("·", width-lit)), figure)
}

func (p *panel) figures(r control.Reading) string {
	parts := "plus the device's"
	if r.DeviceMs > 0 {
		parts = fmt.Sprintf("(%.1f engine + %.1f device)", r.EngineMs, r.DeviceMs)
	}
	return fmt.Sprintf("      latency %s %s   load %s   dropouts %s",
		p.style(bold, fmt.Sprintf("%.1f ms", r.EngineMs+r.DeviceMs)), p.style(dim, parts),
		p.style(bold, fmt.Sprintf("%.0f %%", r.LoadPercent)), p.style(bold, fmt.Sprint(r.Dropouts)))
}

func (p *panel) presets(state control.State) []string {
	rows, used := []string{""}, 0
	for i, name := range p.desk.Presets() {
		label, style := fmt.Sprintf(" %d %s ", i+1, name), ""
		if name == state.Preset {
			if state.Edited {
				name += "*"
			}
			label, style = fmt.Sprintf("[%d %s]", i+1, name), bold+";"+cyan
		}
		if used += len(label); used > p.width {
			rows, used = append(rows, ""), len(label)
		}
		rows[len(rows)-1] += p.style(style, label)
	}
	return rows
}

// parameters returns up to room rows around the selected parameter, and one of help.
func (p *panel) parameters(state control.State, room int) []string {
	all := state.Config.Parameters()
	p.selected, room = max(min(p.selected, len(all)-1), 0), max(room, 1)
	nameWidth := 0
	for _, parameter := range all {
		nameWidth = max(nameWidth, len(parameter.Name))
	}
	var rows []string
	help := "This preset has nothing to adjust."
	first := max(min(p.selected-room/2, len(all)-room), 0)
	for i := first; i < min(first+room, len(all)); i++ {
		mark, style := " ", ""
		switch {
		case i == p.selected:
			mark, style, help = ">", bold, all[i].Help
		case i == first && i > 0:
			mark = "↑"
		case i == first+room-1 && i < len(all)-1:
			mark = "↓"
		}
		value := control.Text(state.Config, all[i]) + " " + all[i].Unit
		rows = append(rows, fmt.Sprintf(" %s %s  %s  %s", mark, p.style(style, fmt.Sprintf("%-*s", nameWidth, all[i].Name)),
			p.slider(all[i], state.Config.Number(all[i].Name)), p.style(style, value)))
	}
	if p.refusal != "" {
		return append(rows, "   "+p.style(yellow, p.refusal))
	}
	return append(rows, "   "+p.style(dim, help))
}

func (p *panel) slider(parameter mask.Parameter, value float64) string {
	low, high := parameter.Range()
	if !control.Numeric(parameter) || low == high {
		return strings.Repeat(" ", sliderWidth)
	}
	at := int(math.Round((value - low) / (high - low) * (sliderWidth - 1)))
	return p.style(dim, strings.Repeat("─", at)) + p.style(cyan, "●") + p.style(dim, strings.Repeat("─", sliderWidth-1-at))
}

// style makes text safe to print, whoever named the device or the file, and dresses it.
func (p *panel) style(style, text string) string {
	if text = cli.Printable(text); !p.colour || style == "" || text == "" {
		return text
	}
	return "\x1b[" + style + "m" + text + "\x1b[m"
}

// repaint returns what turns a screen of shown rows into one of rows.
func repaint(shown, rows []string) string {
	var out strings.Builder
	for i, row := range rows {
		if i >= len(shown) || row != shown[i] {
			fmt.Fprintf(&out, "\x1b[%d;1H\x1b[2K%s", i+1, row)
		}
	}
	return out.String()
}
