//go:build !amd64 || purego

package vec

const halvesAccelerated = false

// halfPanelSIMD is never called here, but the name must exist.
var halfPanelSIMD func(sums *[panelWidth]float32, x []float32, panel []uint16)
