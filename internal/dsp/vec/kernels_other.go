//go:build !amd64 || purego

package vec

// With no assembly these names are never called, but they must exist.
const accelerated = false

var (
	projectAVX     = projectGo
	spreadAVX      = spreadGo
	panelAVX       = panelGo
	tileAVX        = tileGo
	addRegionAVX   = addRegionGo
	burgStepAVX    = burgStepGo
	interpolateAVX = interpolateGo
	dealAVX        = dealGo
	correlateAVX   = correlateGo
)
