package virtualmic

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/basilar-audio/basilar/internal/host/soundserver"
)

// A Choice says which source to listen to.
type Choice struct {
	// Wanted is a source's name, or a part of its name or description. Empty follows the default source.
	Wanted string
	// Exact says that Wanted is a full name, and no part of another.
	Exact bool
	// Last is the microphone that the default last led to. It serves while the default is the
	// virtual microphone itself, or anything else that must not be listened to.
	Last string
}

var errAmbiguous = errors.New("give more of the name")

func errUnplugged(name string) error {
	return fmt.Errorf("the microphone %q is not there; plug it in again, or choose another", name)
}

func isMicrophone(s soundserver.Source) bool { return !s.Monitor && !s.Derived }

// resolve returns the source to listen to, or why there is none. It remembers the source by its
// full name, so that no other can take its place when it is unplugged.
func (c *Choice) resolve(g soundserver.Graph) (soundserver.Source, error) {
	if c.Wanted == "" {
		return c.followDefault(g)
	}
	matches := matching(g.Sources, c.Wanted, c.Exact)
	switch {
	case len(matches) == 0:
		return soundserver.Source{}, errUnplugged(c.Wanted)
	case len(matches) > 1:
		return soundserver.Source{}, fmt.Errorf("the source %q could be %q or %q; %w", c.Wanted, matches[0].Name, matches[1].Name, errAmbiguous)
	case matches[0].Derived:
		return soundserver.Source{}, fmt.Errorf("%q is fed by Basilar, so listening to it would loop; choose another", matches[0].Description)
	}
	c.Wanted, c.Exact = matches[0].Name, true
	return matches[0], nil
}

func (c *Choice) followDefault(g soundserver.Graph) (soundserver.Source, error) {
	microphones := slices.DeleteFunc(slices.Clone(g.Sources), func(s soundserver.Source) bool { return !isMicrophone(s) })
	for _, name := range []string{g.Default, c.Last} {
		if i := slices.IndexFunc(microphones, func(s soundserver.Source) bool { return s.Name == name }); i >= 0 {
			c.Last = name
			return microphones[i], nil
		}
	}
	switch {
	case len(microphones) == 0:
		return soundserver.Source{}, errors.New("there is no microphone; plug one in")
	case c.Last != "":
		return soundserver.Source{}, errUnplugged(c.Last)
	}
	c.Last = microphones[0].Name
	return microphones[0], nil
}

// matching returns the source of that name, or else those whose name or description contains it.
// A monitor counts only if it is plainly meant: a headset's has the name of its microphone.
func matching(sources []soundserver.Source, wanted string, exact bool) (matches []soundserver.Source) {
	var monitors []soundserver.Source
	text := strings.ToLower(wanted)
	for _, s := range sources {
		switch {
		case s.Name == wanted:
			return []soundserver.Source{s}
		case exact || !strings.Contains(strings.ToLower(s.Name+"\n"+s.Description), text):
		case !s.Monitor:
			matches = append(matches, s)
		case s.Name == wanted+".monitor" || strings.Contains(text, "monitor"):
			monitors = append(monitors, s)
		}
	}
	if len(matches) == 0 {
		return monitors
	}
	return matches
}
