//go:build !purego

package vec

import "github.com/tphakala/simd/cpu"

var halvesAccelerated = accelerated && cpu.HasF16C()

//go:noescape
func halfPanelSIMD(sums *[panelWidth]float32, x []float32, panel []uint16)
