package engine

import (
	"github.com/basilar-audio/basilar/mask"
	_ "github.com/basilar-audio/basilar/mask/denoise" // each effect registers itself
	_ "github.com/basilar-audio/basilar/mask/pitch"
)

// definition returns the registered effect of that name.
func definition(name string) (mask.Definition, error) {
	if d, found := mask.Lookup(name); found {
		return d, nil
	}
	var names []string
	for _, d := range mask.Definitions() {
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
	if p, found := mask.LookupParameter(key); found {
		return p, nil
	}
	keys := []string{"latency", "block", "chain"}
	for _, p := range parameters(mask.Definitions()...) {
		keys = append(keys, p.Name)
	}
	return mask.Parameter{}, unknown("key", key, keys)
}
