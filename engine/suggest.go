package engine

import (
	"fmt"
	"strings"

	"github.com/agnivade/levenshtein"
)

// unknown returns the error for a name that is none of known, with the nearest if one is near.
func unknown(what, name string, known []string) error {
	nearest, least := "", len(name)/3+2
	for _, candidate := range known {
		if distance := levenshtein.ComputeDistance(name, candidate); distance < least {
			nearest, least = candidate, distance
		}
	}
	if nearest != "" {
		return fmt.Errorf("unknown %s %q; did you mean %q?", what, name, nearest)
	}
	return fmt.Errorf("unknown %s %q; choose from %s", what, name, strings.Join(known, ", "))
}
