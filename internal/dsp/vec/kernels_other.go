//go:build (!amd64 || purego) && !(wasm && wasmkernels)

package vec

// With no assembly these names are never called, but they must exist.
const accelerated = false

var (
	projectSIMD     = projectGo
	spreadSIMD      = spreadGo
	panelSIMD       = panelGo
	tileSIMD        = tileGo
	addRegionSIMD   = addRegionGo
	burgStepSIMD    = burgStepGo
	interpolateSIMD = interpolateGo
	dealSIMD        = dealGo
	correlateSIMD   = correlateGo
)
