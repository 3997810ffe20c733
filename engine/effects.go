package engine

import (
	"slices"
	"strings"

	"github.com/basilar-audio/basilar/mask"
	_ "github.com/basilar-audio/basilar/mask/denoise" // each effect registers itself
	_ "github.com/basilar-audio/basilar/mask/pitch"
)

// definition returns the registered effect of that name.
func definition(name string) (mask.Definition, error) {
	all := mask.Definitions()
	if i := slices.IndexFunc(all, func(d mask.Definition) bool { return d.Name == name }); i >= 0 {
		return all[i], nil
	}
	var names []string
	for _, d := range all {
		names = append(names, d.Name)
	}
	return mask.Definition{}, unknown("effect", name, names)
}

// parameters returns the declarations of some effects, each named by its key: "pitch.semitones".
func parameters(effects ...mask.Definition) []mask.Parameter {
	var all []mask.Parameter
	for _, d := range effects {
		for _, p := range d.Parameters {
			p.Name = d.Name + "." + p.Name
			all = append(all, p)
		}
	}
	return all
}

// parameter returns the declaration for a key.
func parameter(key string) (mask.Parameter, error) {
	effect, name, _ := strings.Cut(key, ".")
	for _, d := range mask.Definitions() {
		if i := slices.IndexFunc(d.Parameters, func(p mask.Parameter) bool { return d.Name == effect && p.Name == name }); i >= 0 {
			p := d.Parameters[i]
			p.Name = key
			return p, nil
		}
	}
	keys := []string{"latency", "block", "chain"}
	for _, p := range parameters(mask.Definitions()...) {
		keys = append(keys, p.Name)
	}
	return mask.Parameter{}, unknown("key", key, keys)
}
