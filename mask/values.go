package mask

import (
	"fmt"
	"maps"
	"slices"
	"strings"
)

// Values are [Settings] that stand alone, for testing an effect without an engine. A change takes
// hold at once, with no ramp. They serve one goroutine.
type Values struct{ byName map[string]*value }

type value struct {
	Parameter
	number float64
	text   string
}

// NewValues returns the defaults of some parameters, such as those of a [Definition].
func NewValues(parameters []Parameter) *Values {
	v := &Values{map[string]*value{}}
	for _, p := range parameters {
		if v.byName[p.Name] = (&value{p, p.Default, p.DefaultText}); p.Kind == Choice && len(p.Choices) > 0 {
			v.byName[p.Name] = &value{p, 0, p.Choices[0]}
		}
	}
	return v
}

// Number is that of [Settings].
func (v *Values) Number(name string) float64 { return v.declared(name).number }

// Text is that of [Settings].
func (v *Values) Text(name string) string { return v.declared(name).text }

// Set changes a Real or Whole parameter, or a Choice by its index. It refuses a value out of range.
func (v *Values) Set(name string, number float64) error {
	found, err := v.find(name)
	if err != nil {
		return err
	}
	switch low, high := found.Range(); {
	case found.Kind == Text || found.Kind == Path:
		return fmt.Errorf("mask: %s takes text; use SetText", name)
	case !(number >= low && number <= high):
		return fmt.Errorf("mask: %s cannot be %g; it runs from %g to %g", name, number, low, high)
	case found.Clamp(number) != number:
		return fmt.Errorf("mask: %s takes whole numbers, not %g", name, number)
	case found.Kind == Choice:
		found.text = found.Choices[int(number)]
	}
	found.number = number
	return nil
}

// SetText changes a Text or Path parameter, or a Choice by its name.
func (v *Values) SetText(name, text string) error {
	found, err := v.find(name)
	switch {
	case err != nil:
		return err
	case found.Kind == Real || found.Kind == Whole:
		return fmt.Errorf("mask: %s takes a number; use Set", name)
	case found.Kind != Choice:
		found.text = text
		return nil
	}
	if i := found.ChoiceIndex(text); i >= 0 {
		return v.Set(name, float64(i))
	}
	return fmt.Errorf("mask: %s has no choice %q; choose from %s", name, text, strings.Join(found.Choices, ", "))
}

func (v *Values) find(name string) (*value, error) {
	if found, ok := v.byName[name]; ok {
		return found, nil
	}
	return nil, fmt.Errorf("mask: no parameter is named %q; choose from %s", name, strings.Join(slices.Sorted(maps.Keys(v.byName)), ", "))
}

func (v *Values) declared(name string) *value {
	found, err := v.find(name)
	if err != nil {
		panic(err)
	}
	return found
}
