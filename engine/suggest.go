package engine

import (
	"fmt"
	"math"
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
	siblings := slices.DeleteFunc(slices.Clone(known), func(key string) bool { return !strings.HasPrefix(key, table) })
	if len(siblings) > 0 { // an effect that exists was named, so no other's keys are meant
		known = siblings
	}
	if near := nearest(name, known); near != "" {
		return fmt.Errorf("unknown %s %q; did you mean %q?", what, name, near)
	}
	return fmt.Errorf("unknown %s %q; choose from %s", what, name, strings.Join(known, ", "))
}

// nearest allows for a slip of the fingers, a name cut short, and a missing or misspelt table.
func nearest(name string, known []string) string {
	table, last := splitKey(name)
	best, least := "", math.MaxInt
	for _, candidate := range known {
		candidateTable, candidateLast := splitKey(candidate)
		distance := levenshtein.ComputeDistance(last, fold(candidateLast))
		if len(last) > 2 && strings.HasPrefix(candidateLast, last) {
			distance = min(distance, 1)
		}
		tableDistance := levenshtein.ComputeDistance(table, candidateTable)
		if table == "" {
			tableDistance = min(tableDistance, 1)
		}
		if distance > slips(last) || tableDistance > slips(candidateTable) {
			continue
		}
		if distance += tableDistance; distance < least {
			best, least = candidate, distance
		}
	}
	return best
}

// slips is how many edits still leave a word recognisable. Swapping two letters takes two.
func slips(word string) int { return (len(word) + 2) / 3 }

// splitKey cuts after the last dot, if there is one.
func splitKey(key string) (table, last string) {
	i := strings.LastIndex(key, ".") + 1
	return key[:i], key[i:]
}
