package engine

import (
	"fmt"
	"slices"
	"strings"

	"github.com/agnivade/levenshtein"
)

const longestName = 64 // no known name is near a longer one, and a message quotes no more

// unknown returns the error for a name that is none of known, with the nearest if one is near.
func unknown(what, name string, known []string) error {
	if len(name) > longestName {
		name = strings.ToValidUTF8(name[:longestName], "") + "…"
	}
	table, last := splitKey(name)
	if table != "" && slices.Contains(known, last) {
		return fmt.Errorf("unknown %s %q; %q belongs to no effect, so in a file it goes above the first [table]", what, name, last)
	}
	if near := nearest(name, known); near != "" {
		return fmt.Errorf("unknown %s %q; did you mean %q?", what, name, near)
	}
	siblings := slices.DeleteFunc(slices.Clone(known), func(key string) bool { return !strings.HasPrefix(key, table) })
	if len(siblings) > 0 {
		known = siblings
	}
	return fmt.Errorf("unknown %s %q; choose from %s", what, name, strings.Join(known, ", "))
}

// nearest allows for a slip of the fingers, a name cut short, and a missing or wrong table.
func nearest(name string, known []string) string {
	table, last := splitKey(name)
	best, least := "", len(last)/3+3
	for _, candidate := range known {
		candidateTable, candidateLast := splitKey(candidate)
		distance := levenshtein.ComputeDistance(last, candidateLast)
		if len(last) > 2 && strings.HasPrefix(candidateLast, last) {
			distance = min(distance, 1)
		}
		if distance > len(last)/3+1 {
			continue
		}
		if table != candidateTable {
			distance++
		}
		if distance < least {
			best, least = candidate, distance
		}
	}
	return best
}

// splitKey cuts after the last dot, if there is one.
func splitKey(key string) (table, last string) {
	i := strings.LastIndex(key, ".") + 1
	return key[:i], key[i:]
}
