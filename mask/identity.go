package mask

import (
	"time"

	"github.com/basilar-audio/basilar/audlet"
)

func init() {
	Register(Definition{
		Name:       "identity",
		Help:       "Analyses into subbands and synthesises them unchanged.",
		Parameters: WithBank(),
		Needs:      Needs{Block: 45 * time.Millisecond},
		New: func(stream Stream, settings Settings) (Effect, error) {
			return NewSubbands(stream, ChosenDesign(settings), func(*audlet.Bank, []audlet.Coefficients) {})
		},
	})
}
