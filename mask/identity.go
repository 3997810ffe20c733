package mask

import (
	"time"

	"github.com/basilar-audio/basilar/audlet"
)

func init() {
	Register(Definition{
		Name:  "identity",
		Help:  "Analyses into subbands and synthesises them unchanged.",
		Needs: Needs{Block: 45 * time.Millisecond},
		New: func(stream Stream, _ Settings) (Effect, error) {
			return NewSubbands(stream, audlet.Design{}, func(*audlet.Bank, []audlet.Coefficients) {})
		},
	})
}
