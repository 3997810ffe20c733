package virtualmic

import (
	"strings"
	"testing"

	"github.com/basilar-audio/basilar/internal/host/soundserver"
)

func TestOnlyWhatWasMeantIsChosen(t *testing.T) {
	sources := []soundserver.Source{
		{Name: "bluez_output.headset.monitor", Description: "Monitor of Headset", Monitor: true},
		{Name: "usb.1", Description: "Podcast Mic"}, {Name: "usb.10", Description: "Webcam Mic"},
		{Name: "echo", Description: "Echo", Derived: true},
	}
	for _, c := range []struct {
		choice            Choice
		defaultName, want string
	}{
		{Choice{}, "usb.10", "usb.10"},
		{Choice{}, "bluez_output.headset.monitor", "usb.1"},
		{Choice{Last: "usb.10"}, soundserver.SourceName, "usb.10"},
		{Choice{Last: "usb.10"}, "echo", "usb.10"},
		{Choice{Last: "gone"}, soundserver.SourceName, "error: is not there"},
		{Choice{Wanted: "usb.1"}, "usb.10", "usb.1"},
		{Choice{Wanted: "WEBCAM"}, "", "usb.10"},
		{Choice{Wanted: "usb", Exact: true}, "usb.1", "error: is not there"},
		{Choice{Wanted: "mic"}, "", "error: give more"},
		{Choice{Wanted: "headset"}, "", "error: is not there"},
		{Choice{Wanted: "monitor of head"}, "", "bluez_output.headset.monitor"},
		{Choice{Wanted: "echo"}, "", "error: would loop"},
	} {
		got, err := c.choice.resolve(soundserver.Graph{Sources: sources, Default: c.defaultName})
		if problem, refused := strings.CutPrefix(c.want, "error: "); refused && (err == nil || !strings.Contains(err.Error(), problem)) || !refused && got.Name != c.want {
			t.Errorf("%+v: got %q and %v", c, got.Name, err)
		}
	}
}
