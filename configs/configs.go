// Package configs embeds the presets. Each is a commented TOML file, fit to copy and edit.
package configs

import "embed"

// Presets holds NAME.toml for each preset.
//
//go:embed *.toml
var Presets embed.FS
