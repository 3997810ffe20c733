package denoise

import (
	_ "embed" // for the weights
	"fmt"
	"io"
	"os"
	"sync"

	"github.com/basilar-audio/basilar/internal/denoise/neural"
)

//go:embed speech.model
var builtInWeights []byte

var builtInModel = sync.OnceValues(func() (neural.Model, error) { return neural.Parse(builtInWeights) })

// loadModel reads a weight file, or returns the built-in model if path is empty.
func loadModel(path string) (neural.Model, error) {
	if path == "" {
		return builtInModel()
	}
	model, err := readModel(path)
	if err != nil {
		return nil, fmt.Errorf("cannot use the model %q: %w; name a file that tools/train wrote, or leave denoise.model empty", path, err)
	}
	return model, nil
}

func readModel(path string) (neural.Model, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }() // it was only read
	weights, err := io.ReadAll(io.LimitReader(file, neural.MaxFileBytes))
	if err != nil {
		return nil, err
	}
	return neural.Parse(weights)
}
