package mask_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/basilar-audio/basilar/mask"
)

func TestMalformedDefinitionsAreRefused(t *testing.T) {
	level := mask.Parameter{Name: "level"}
	for i, c := range []struct {
		name       string
		parameters []mask.Parameter
		want       string
	}{
		{"midi", nil, "for themselves"}, {"latency", nil, "for themselves"}, {"block", nil, "for themselves"}, {"chain", nil, "for themselves"},
		{"eq", nil, "twice"}, {"My.Effect", nil, "matches"},
		{"mine", []mask.Parameter{level, level}, "of its own"},
		{"mine", []mask.Parameter{{Name: "a.b"}}, "of its own"},
		{"mine", []mask.Parameter{{Name: "mode", Kind: mask.Choice}}, "no choices"},
		{"mine", []mask.Parameter{{Name: "level", Min: 1, Max: 2}}, "outside its range"},
	} {
		func() {
			defer func() {
				if got := fmt.Sprint(recover()); !strings.Contains(got, c.want) {
					t.Errorf("case %d, %s: got %s, want %q", i, c.name, got, c.want)
				}
			}()
			mask.Register(mask.Definition{
				Name: c.name, Parameters: c.parameters, New: func(mask.Stream, mask.Settings) (mask.Effect, error) { return nil, nil },
			})
		}()
	}
}

func TestValuesStartAtTheDefaultsAndRefuseWhatAConfigWould(t *testing.T) {
	eq, _ := mask.Lookup("eq")
	v := mask.NewValues(eq.Parameters)
	state := func() string {
		return fmt.Sprintf("%g %s %g %s", v.Number("amount"), v.Text("bank"), v.Number("bank"), v.Text("curve"))
	}
	for i, err := range []error{
		v.Set("amount", 2.1), v.Set("amount", math.NaN()), v.Set("bins_per_octave", 1.5), v.Set("bank", 6), v.Set("curve", 0),
		v.Set("amuont", 1), v.SetText("bank", "octave"), v.SetText("amount", "1"),
	} {
		if err == nil {
			t.Errorf("case %d was accepted", i)
		}
	}
	if state() != "1 erb 0 1000:0" {
		t.Errorf("the defaults are %s", state())
	}
	if v.Set("amount", 0.5) != nil || v.SetText("bank", "Mel") != nil || v.SetText("curve", "50:3") != nil || state() != "0.5 mel 2 50:3" {
		t.Errorf("after three changes: %s", state())
	}
}
