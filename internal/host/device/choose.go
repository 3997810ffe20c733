package device

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// jackHardware is the JACK client that stands for the sound card.
const jackHardware = "system"

var errAmbiguous = errors.New("give more of the name")

// A direction is recording or playing.
type direction struct {
	noun      string
	channels  func(Device) int
	isDefault func(Device) bool
}

var (
	recording = direction{"input", func(d Device) int { return d.Inputs }, func(d Device) bool { return d.DefaultInput }}
	playing   = direction{"output", func(d Device) int { return d.Outputs }, func(d Device) bool { return d.DefaultOutput }}
)

// choose finds the two devices of a request. They always share a host, and so a callback.
func choose(all []Device, r Request) (in, out Device, err error) {
	hosts := hostsByPreference(all)
	if r.Host != "" {
		host := strings.ToLower(r.Host)
		if !slices.Contains(hosts, host) {
			return in, out, missingHost(host, hosts)
		}
		hosts = []string{host}
	}
	if err := usable(all); err != nil {
		return in, out, err
	}
	var inputErr, outputErr error
	for _, host := range hosts {
		if in, err = find(all, host, r.Input, recording); err != nil {
			inputErr = cmp.Or(inputErr, err)
		} else if out, err = find(all, host, r.Output, playing); err != nil {
			outputErr = cmp.Or(outputErr, err)
		}
		if err == nil || errors.Is(err, errAmbiguous) {
			return in, out, err
		}
	}
	return in, out, cmp.Or(outputErr, inputErr)
}

// hostsByPreference puts JACK first when it holds a sound card, which no other host can then open.
func hostsByPreference(all []Device) []string {
	var hosts []string
	if slices.ContainsFunc(all, isJACKHardware) {
		hosts = append(hosts, JACK)
	}
	for _, d := range all {
		if !slices.Contains(hosts, d.Host) {
			hosts = append(hosts, d.Host)
		}
	}
	return hosts
}

func isJACKHardware(d Device) bool { return d.Host == JACK && d.Name == jackHardware }

func missingHost(host string, hosts []string) error {
	switch {
	case host == JACK:
		return missingJACK()
	case len(hosts) == 0:
		return usable(nil)
	}
	return fmt.Errorf("the host %q has no devices; give --host one of: %s", host, strings.Join(hosts, ", "))
}

// find returns the device with that name, or else the only one whose name contains it in any
// letter case. No name means the host's default.
func find(all []Device, host, name string, way direction) (Device, error) {
	var candidates, matches []Device
	for _, d := range all {
		if d.Host != host || way.channels(d) == 0 {
			continue
		}
		if d.Name == name || name == "" && isJACKHardware(d) {
			return d, nil
		}
		candidates = append(candidates, d)
		if strings.Contains(strings.ToLower(d.Name), strings.ToLower(name)) {
			matches = append(matches, d)
		}
	}
	switch {
	case len(candidates) == 0:
		return Device{}, fmt.Errorf("%s has no %s device; see --list", host, way.noun)
	case name == "":
		return candidates[max(slices.IndexFunc(candidates, way.isDefault), 0)], nil
	case len(matches) == 0:
		return Device{}, fmt.Errorf("no %s device is named %q; %s has %s (see --list)", way.noun, name, host, quoted(candidates))
	case len(matches) > 1:
		return Device{}, fmt.Errorf("the %s %q could be %s; %w", way.noun, name, quoted(matches), errAmbiguous)
	}
	return matches[0], nil
}

func quoted(devices []Device) string {
	names := make([]string, len(devices))
	for i, d := range devices {
		names[i] = fmt.Sprintf("%q", d.Name)
	}
	return strings.Join(names, ", ")
}

var cardNumber = regexp.MustCompile(` \(hw:\d+,\d+\)$`)

// lastingName returns a name that finds d again after it has been unplugged, when ALSA may
// number it differently. Of two cards alike, only the number tells which is meant.
func lastingName(all []Device, d Device, way direction) string {
	name := cardNumber.ReplaceAllString(d.Name, "")
	if found, err := find(all, d.Host, name, way); err != nil || found != d {
		return d.Name
	}
	return name
}
