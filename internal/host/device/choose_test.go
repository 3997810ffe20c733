package device

import (
	"strings"
	"testing"
)

var studio = []Device{
	{Host: "alsa", Name: "HDA Intel: HDMI (hw:0,3)", Outputs: 8},
	{Host: "alsa", Name: "USB Audio (hw:1,0)", Inputs: 2, Outputs: 2},
	{Host: "alsa", Name: "USB Audio (hw:2,0)", Inputs: 2, Outputs: 2},
	{Host: "alsa", Name: "Headset (hw:3,0)", Inputs: 1, Outputs: 2},
	{Host: "alsa", Name: "default", Inputs: 32, Outputs: 32, DefaultInput: true, DefaultOutput: true},
	{Host: JACK, Name: "metro", Inputs: 1, DefaultInput: true},
	{Host: JACK, Name: "system", Inputs: 2, Outputs: 2},
}

func TestChoose(t *testing.T) {
	for request, want := range map[Request]string{
		{}:                                 "system, system",
		{Host: "ALSA"}:                     "default, default",
		{Input: "headset", Output: "hdmi"}: "Headset (hw:3,0), HDA Intel: HDMI (hw:0,3)",
		{Input: "metro"}:                   "metro, system",
		{Host: "alsa", Input: "hdmi"}:      `no input device is named "hdmi"`,
		{Input: "usb"}:                     "give more of the name",
		{Input: "metro", Output: "hdmi"}:   `no output device is named "hdmi"`,
		{Host: "oss"}:                      "one of: jack, alsa",
	} {
		in, out, err := choose(studio, request)
		got := in.Name + ", " + out.Name
		if err != nil {
			got = err.Error()
		}
		if !strings.Contains(got, want) {
			t.Errorf("%+v gave %q, want %q", request, got, want)
		}
	}
}

func TestACardIsFoundAgainUnderAnotherNumber(t *testing.T) {
	for index, want := range map[int]string{3: "Headset", 2: "USB Audio (hw:2,0)"} {
		if got := lastingName(studio, studio[index], recording); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
