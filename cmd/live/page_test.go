package main

import (
	"context"
	"net/url"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/basilar-audio/basilar/engine"
	"github.com/basilar-audio/basilar/internal/testutil/testrig"
)

type browser struct {
	t   *testing.T
	ctx context.Context
}

// openBrowser starts a Chromium that can resolve no name, and so reach nothing but our page.
func openBrowser(t *testing.T, rig *testrig.Rig) browser {
	t.Helper()
	ctx, cancel := chromedp.NewExecAllocator(context.Background(), append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.ExecPath(testrig.Need(t, "chromium")), chromedp.NoSandbox, chromedp.Env(rig.Env...),
		chromedp.UserDataDir(rig.Path("chromium")), chromedp.WSURLReadTimeout(time.Minute),
		chromedp.Flag("no-proxy-server", true), chromedp.Flag("use-fake-ui-for-media-stream", true),
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"))...)
	t.Cleanup(cancel)
	ctx, _ = chromedp.NewContext(ctx)
	t.Cleanup(func() { _ = chromedp.Cancel(ctx) })
	return browser{t, ctx}
}

func (b browser) run(actions ...chromedp.Action[chromedp.Void]) {
	b.t.Helper()
	if err := chromedp.Do(b.ctx, actions...); err != nil {
		b.t.Fatal(err)
	}
}

// await waits until a JavaScript expression is true.
func (b browser) await(expression string) {
	b.t.Helper()
	testrig.Eventually(b.t, expression, func() bool { return evaluate[bool](b, "Boolean("+expression+")") })
}

func evaluate[T any](b browser, expression string) T {
	b.t.Helper()
	value, err := chromedp.Run(b.ctx, chromedp.Evaluate[T](expression, chromedp.EvalAwaitPromise))
	if err != nil {
		b.t.Fatal(err)
	}
	return value
}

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
	page := openBrowser(t, jack.Rig)
	jack.Env = append(jack.Env, tokenVariable+"=open sesame")
	writeFile(t, jack.Path(markup), "chain = ['pitch']")
	p := playOnJACK(t, jack, "--config", jack.Path(markup), "--web", "0", "--osc", "0")
	playTone(t, jack, inPort, toneHz)

	page.run(chromedp.EmulateViewport(360, 740), chromedp.Navigate(p.field("url")))
	page.await(interval)
	page.await(`document.documentElement.scrollWidth <= 360`)
	page.await(`document.querySelector("#presets [aria-pressed=true]").textContent === "` + markup + `" && !document.images.length`)
	page.run(chromedp.Evaluate[chromedp.Void](interval+".focus()"), chromedp.KeyEvent(strings.Repeat(kb.ArrowRight, 7)))
	p.awaitSetting("pitch.semitones", "7")
	hear(t, jack, 7)
	// From 220 Hz a fifth up is 2.02 ERB, and a row is 0.188.
	page.await(`Math.abs(` + brightestRow + `("#input") - ` + brightestRow + `("#output") - 10.7) < 2.5`)
	page.await(`document.querySelector("#input .level").textContent === "-12 dB"`)

	p.osc(jack.Rig, "/pitch/semitones", "i", "-5")
	page.await(interval + `.value === "-5"`)
	saved := evaluate[string](page, `fetch(document.getElementById("save").href).then((answer) => answer.text())`)
	var config engine.Config
	if err := config.Decode([]byte(saved)); err != nil || config.Number("pitch.semitones") != -5 {
		t.Errorf("the saved settings are %q (%v)", saved, err)
	}

	address, err := url.Parse(p.field("url"))
	if err != nil {
		t.Fatal(err)
	}
	p.end(jack.Rig, syscall.SIGTERM)
	page.await(`document.getElementById("badge").textContent === "Reconnecting"`)
	p = playOnJACK(t, jack, "--web="+address.Host)
	page.await(`document.getElementById("denoise.depth_db") && !document.getElementById("desk").disabled`)
	page.run(chromedp.KeyEvent("b"))
	p.awaitSetting("bypass", "true")
}
