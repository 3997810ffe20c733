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
	meterFloorDB   = -60
	hotDB          = -6
	clipDB         = -0.5
	maxBarWidth    = 60
	maxSliderWidth = 25
	valueWidth     = 24 // the longest value, and the margins
	leastLogRows   = 2
	noBreak        = "\u00a0"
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
	if slices.Contains([]string{"-", "_", "[", "P", "K", keyUp, keyLeft}, key) {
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
	case "k", "K":
		err = p.desk.NextKey(direction)
	case "m", "M":
		p.desk.ToggleMute()
	case "i", "I":
		err = p.desk.SelectNextInput()
	case "R":
		err = p.desk.ResetPreset()
	case "p", "P":
		err = p.desk.SelectNext(direction)
	case "0", "1", "2", "3", "4", "5", "6", "7", "8", "9":
		if index := strings.Index("1234567890", key); index < len(p.desk.Presets()) {
			err = p.desk.SelectNumber(float64(index))
		}
	case keyUp, keyDown:
		p.selected = max(min(p.selected+direction, len(parameters)-1), 0)
	case keyLeft, keyRight:
		if p.selected < len(parameters) {
			err = p.desk.Nudge(parameters[p.selected].Name, direction)
		}
	case "r":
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
func (p *panel) rows(log []notice) []string {
	state, reading := p.desk.State(), p.desk.Reading()
	rows := append([]string{p.title(state, reading)}, p.route(state, reading)...)
	if reading.Problem != "" {
		rows = append(rows, p.wrap(yellow, reading.Problem)...)
	} else {
		rows = append(rows, p.wrap(dim, p.subtitle)...)
	}
	rows = append(rows, p.meter("in ", reading.InputDB), p.meter("out", reading.OutputDB), p.figures(reading), p.tuner(reading.Tuner))
	rows = append(append(rows, p.presets(state)...), "")
	help := p.wrap(cyan, keyHelp(state, reading))
	rows = append(rows, p.parameters(state, p.height-len(rows)-len(help)-leastLogRows-2)...)
	rows = append(rows, "")

	room := max(p.height-len(rows)-len(help), 0)
	rows = append(append(rows, p.logRows(log, room)...), make([]string, p.height)...)
	return append(rows[:max(p.height-len(help), 0)], help...)[:p.height]
}

// keyHelp joins each key to its meaning with a space that never breaks a line.
func keyHelp(state control.State, r control.Reading) string {
	keys := []string{"m mute", "b bypass"}
	if r.VirtualMic {
		keys = append(keys, "i microphone")
	}
	if slices.Contains(state.Config.Chain, "pitch") {
		keys = append(keys, "+/- interval", "k key")
	}
	if slices.Contains(state.Config.Chain, "denoise") {
		keys = append(keys, "[/] depth")
	}
	keys = append(keys, "0-9 p preset", "↑↓←→ adjust", "r reset", "R reset all", "q quit")
	return strings.ReplaceAll(strings.ReplaceAll(strings.Join(keys, "\n"), " ", noBreak), "\n", noBreak+" ")
}

// wrap breaks text between words into rows that fit.
func (p *panel) wrap(style, text string) (rows []string) {
	for rest, room := []rune(text), max(p.width-2, 1); len(rest) > 0; {
		end := min(len(rest), room)
		for at := end; end < len(rest) && at > 0; at-- {
			if rest[at] == ' ' {
				end = at
				break
			}
		}
		rows = append(rows, " "+p.style(style, strings.ReplaceAll(string(rest[:end]), noBreak, " ")))
		rest = []rune(strings.TrimLeft(string(rest[end:]), " "))
	}
	return rows
}

// logRows wraps the newest notice, and as many before it as fit whole.
func (p *panel) logRows(log []notice, room int) (rows []string) {
	for _, n := range slices.Backward(log) {
		wrapped := p.wrap(map[bool]string{true: yellow, false: dim}[n.trouble], n.text)
		if len(rows) > 0 && len(rows)+len(wrapped) > room {
			break
		}
		rows = append(wrapped, rows...)
	}
	return rows
}

func (p *panel) title(state control.State, r control.Reading) string {
	condition, colour := control.ConditionOf(state, r), green
	switch condition {
	case control.NoSound, control.Muted, control.NoMicrophone:
		colour = red
	case control.Bypassed:
		colour = yellow
	case control.Idle:
		colour = cyan
	}
	title := " " + p.style(bold, "Basilar") + "  " + p.style(reverse+";"+colour, " "+strings.ToUpper(string(condition))+" ")
	if r.Recording {
		title += " " + p.style(reverse+";"+red, " REC ")
	}
	switch {
	case r.Listening:
		title += "  a program is listening"
	case r.VirtualMic && r.Playing:
		title += "  " + p.style(dim, "no program is listening")
	}
	return title
}

func (p *panel) route(state control.State, r control.Reading) []string {
	input := cmp.Or(r.Input, "nothing")
	if r.VirtualMic && state.Input == control.DefaultInput {
		input += " (default)"
	}
	return p.wrap(dim, fmt.Sprintf("%s → %s, %g kHz", input, r.Output, float64(r.RateHz)/1000))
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
	parts := ""
	switch {
	case r.DeviceMs > 0 && p.width >= 76:
		parts = fmt.Sprintf(" (%.1f engine + %.1f device)", r.EngineMs, r.DeviceMs)
	case r.DeviceMs == 0 && !r.VirtualMic:
		parts = " + device"
	}
	return fmt.Sprintf("      latency %s%s   load %s   dropouts %s",
		p.style(bold, fmt.Sprintf("%.1f ms", r.EngineMs+r.DeviceMs)), p.style(dim, parts),
		p.style(bold, fmt.Sprintf("%.0f %%", r.LoadPercent)), p.style(bold, fmt.Sprint(r.Dropouts)))
}

// tuner has a needle from 50 cents flat to 50 sharp.
func (p *panel) tuner(t *control.Tuner) string {
	const marks = 21
	if t == nil {
		return ""
	}
	scale := []rune(strings.Repeat("·", marks/2) + "|" + strings.Repeat("·", marks/2))
	if t.Note == "" {
		return " note " + p.style(dim, "–    "+string(scale))
	}
	colour := yellow
	if scale[int(math.Round((t.Cents/100+0.5)*(marks-1)))] = '●'; math.Abs(t.Cents) <= 10 {
		colour = green
	}
	return fmt.Sprintf(" note %s %s %+3.0f cents → %s", p.style(bold, fmt.Sprintf("%-4s", t.Note)), p.style(colour, string(scale)), t.Cents, p.style(bold, t.Target))
}

func (p *panel) presets(state control.State) []string {
	rows, used := []string{""}, 0
	for i, name := range p.desk.Presets() {
		key := ""
		if i < 10 {
			key = fmt.Sprint((i+1)%10, " ")
		}
		label, style := " "+key+name+" ", ""
		if name == state.Preset {
			if state.Edited {
				name += "*"
			}
			label, style = "["+key+name+"]", bold+";"+cyan
		}
		if used += len(label); used > p.width {
			rows, used = append(rows, ""), len(label)
		}
		rows[len(rows)-1] += p.style(style, label)
	}
	return rows
}

// parameters returns up to room rows around the selected parameter, and then its help.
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
			p.slider(all[i], state.Config.Number(all[i].Name), min(max(p.width-nameWidth-valueWidth, 3), maxSliderWidth)), p.style(style, value)))
	}
	if p.refusal != "" {
		return append(rows, p.wrap(yellow, p.refusal)...)
	}
	return append(rows, p.wrap(dim, help)...)
}

func (p *panel) slider(parameter mask.Parameter, value float64, sliderWidth int) string {
	low, high := parameter.Range()
	if !control.Numeric(parameter) || low == high {
		return strings.Repeat(" ", sliderWidth)
	}
	at := int(math.Round((value - low) / (high - low) * float64(sliderWidth-1)))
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
