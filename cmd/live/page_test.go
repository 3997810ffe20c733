package main

import (
	"net/url"
	"strings"
	"syscall"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/basilar-audio/basilar/engine"
	"github.com/basilar-audio/basilar/internal/testutil/chromium"
	"github.com/basilar-audio/basilar/internal/testutil/testrig"
)

// brightestRow finds the row, from the top, of the peak in the newest column of a spectrogram.
const brightestRow = `((id) => {
	const canvas = document.querySelector(id + " canvas");
	const {data} = canvas.getContext("2d").getImageData(canvas.width - 1, 0, 1, canvas.height);
	const light = Array.from({length: canvas.height}, (_, y) => data[4*y] + data[4*y + 1] + data[4*y + 2]);
	return light.indexOf(Math.max(...light));
})`

func TestThePageSetsTheInterval(t *testing.T) {
	slow(t)
	const markup = "<img src=x>.toml"
	const interval = `document.getElementById("pitch.semitones")`
	jack := testrig.NewJACK(t)
	page := chromium.Open(t, jack.Rig)
	jack.Env = append(jack.Env, tokenVariable+"=open sesame")
	writeFile(t, jack.Path(markup), "chain = ['pitch']")
	p := playOnJACK(t, jack, "--config", jack.Path(markup), "--web", "0", "--osc", "0")
	playTone(t, jack, inPort, toneHz)

	page.Run(chromedp.EmulateViewport(360, 740), chromedp.Navigate(p.field("url")))
	page.Await(interval)
	page.Await(`document.documentElement.scrollWidth <= 360`)
	page.Await(`document.querySelector("#presets [aria-pressed=true]").textContent === "` + markup + `" && !document.images.length`)
	page.Run(chromedp.Evaluate[chromedp.Void](interval+".focus()"), chromedp.KeyEvent(strings.Repeat(kb.ArrowRight, 7)))
	p.awaitSetting("pitch.semitones", "7")
	hear(t, jack, 7)
	// From 220 Hz a fifth up is 2.02 ERB, and a row is 0.188.
	page.Await(`Math.abs(` + brightestRow + `("#input") - ` + brightestRow + `("#output") - 10.7) < 2.5`)
	page.Await(`document.querySelector("#input .level").textContent === "-12 dB"`)

	p.osc(jack.Rig, "/pitch/semitones", "i", "-5")
	page.Await(interval + `.value === "-5"`)
	saved := chromium.Evaluate[string](page, `fetch(document.getElementById("save").href).then((answer) => answer.text())`)
	var config engine.Config
	if err := config.Decode([]byte(saved)); err != nil || config.Number("pitch.semitones") != -5 {
		t.Errorf("the saved settings are %q (%v)", saved, err)
	}

	address, err := url.Parse(p.field("url"))
	if err != nil {
		t.Fatal(err)
	}
	p.end(jack.Rig, syscall.SIGTERM)
	page.Await(`document.getElementById("badge").textContent === "Reconnecting"`)
	p = playOnJACK(t, jack, "--web="+address.Host)
	page.Await(`document.getElementById("denoise.depth_db") && !document.getElementById("desk").disabled`)
	page.Run(chromedp.KeyEvent("b"))
	p.awaitSetting("bypass", "true")
}
