//go:build !amd64 || purego

package vec

const accelerated = false

var (
	projectAVX = projectGo
	spreadAVX  = spreadGo
	panelAVX   = panelGo
)
