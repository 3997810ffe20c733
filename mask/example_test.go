package mask_test

import (
	"fmt"
	"log"
	"math/cmplx"

	"github.com/basilar-audio/basilar/audlet"
	"github.com/basilar-audio/basilar/mask"
)

// An effect that limits every coefficient of every band on its own, which tames whatever is
// loud and narrow. In a [mask.Definition], New would return it.
func ExampleNewSubbands() {
	const ceiling = 0.05
	stream := mask.Stream{RateHz: 48000, Channels: 1, Length: 4096, Hop: 320}
	effect, err := mask.NewSubbands(stream, audlet.Design{}, func(_ *audlet.Bank, channels []audlet.Coefficients) {
		for _, bands := range channels {
			for _, band := range bands {
				for n, c := range band {
					band[n] *= complex(min(1, ceiling/cmplx.Abs(c)), 0)
				}
			}
		}
	})
	if err != nil {
		log.Fatal(err)
	}

	spectrum := make([]complex128, 2049)
	spectrum[100], spectrum[1000] = 2048, 20.48 // sines of amplitude 1 and 0.01
	effect.Process(&mask.Block{Spectra: [][]complex128{spectrum}})
	fmt.Printf("%.1f and %.2f\n", real(spectrum[100])/2048, real(spectrum[1000])/2048)
	// Output: 0.1 and 0.01
}
