// Reference writes the parameter reference from the effects' own declarations.
package main

import (
	"bytes"
	"fmt"
	"os"
	"strings"

	"github.com/basilar-audio/basilar/engine"
	"github.com/basilar-audio/basilar/mask"
)

const preface = `# Parameters

<!-- Written by "make docs" from each effect's declaration. Change that, not this. -->

A key such as ` + "`pitch.semitones` is `semitones` under `[pitch]` in a [config](configuration.md), and\n" +
	"`--set pitch.semitones=-2` on the command line. The last column says what a change does while\n" +
	`sound plays: it *glides* to the new value, *steps* to it between two blocks, or *rebuilds* the chain.
`

func main() {
	if len(os.Args) != 2 {
		fmt.Fprintln(os.Stderr, "usage: reference OUT.md")
		os.Exit(2)
	}
	text, err := page()
	if err == nil {
		err = os.WriteFile(os.Args[1], text, 0o666)
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, "reference:", err)
		os.Exit(1)
	}
}

func page() ([]byte, error) {
	out := bytes.NewBufferString(preface)
	for _, effect := range mask.Definitions() {
		fmt.Fprintf(out, "\n## %s\n\n%s\n", effect.Name, effect.Help)
		if len(effect.Parameters) > 0 {
			out.WriteString("\n| Key | Values | Default | Meaning | A change |\n| --- | --- | --- | --- | --- |\n")
		}
		for _, p := range effect.Parameters {
			values, byDefault := describe(p)
			fmt.Fprintf(out, "| `%s.%s` | %s | %s | %s | %s |\n",
				effect.Name, p.Name, values, byDefault, strings.ReplaceAll(p.Help, "|", `\|`), change(p))
		}
	}
	out.WriteString("\n## Presets\n\n| Preset | Chain | Latency |\n| --- | --- | --- |\n")
	for _, name := range engine.Presets() {
		preset, err := engine.Preset(name)
		if err != nil {
			return nil, err
		}
		fmt.Fprintf(out, "| [`%s`](../configs/%[1]s.toml) | %s | %v |\n", name, strings.Join(preset.Chain, ", "), preset.Latency)
	}
	return out.Bytes(), nil
}

func describe(p mask.Parameter) (values, byDefault string) {
	if p.DefaultText != "" {
		byDefault = "`" + p.DefaultText + "`"
	}
	switch p.Kind {
	case mask.Choice:
		return "`" + strings.Join(p.Choices, "`, `") + "`", "`" + p.Choices[0] + "`"
	case mask.Text:
		return "text", byDefault
	case mask.Path:
		return "a file", byDefault
	default:
		values = strings.TrimSpace(fmt.Sprintf("%g to %g %s", p.Min, p.Max, p.Unit))
		if p.Kind == mask.Whole {
			values += ", whole"
		}
		return values, fmt.Sprint(p.Default)
	}
}

func change(p mask.Parameter) string {
	switch {
	case !p.Live():
		return "rebuilds"
	case p.Kind == mask.Real && p.Update == mask.Ramped:
		return "glides"
	default:
		return "steps"
	}
}
