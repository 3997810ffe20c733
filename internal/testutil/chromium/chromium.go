// Package chromium drives a browser for tests.
package chromium

import (
	"context"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	"github.com/basilar-audio/basilar/internal/testutil/testrig"
)

// A Page is a tab of a headless Chromium.
type Page struct {
	t   *testing.T
	ctx context.Context
}

// Open starts a Chromium that can resolve no name, and so reach nothing but our page.
func Open(t *testing.T, rig *testrig.Rig) Page {
	t.Helper()
	ctx, cancel := chromedp.NewExecAllocator(context.Background(), append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.ExecPath(testrig.Need(t, "chromium")), chromedp.NoSandbox, chromedp.Env(rig.Env...),
		chromedp.UserDataDir(rig.Path("chromium")), chromedp.WSURLReadTimeout(time.Minute),
		chromedp.Flag("no-proxy-server", true), chromedp.Flag("use-fake-ui-for-media-stream", true),
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"))...)
	t.Cleanup(cancel)
	ctx, _ = chromedp.NewContext(ctx)
	t.Cleanup(func() { _ = chromedp.Cancel(ctx) })
	return Page{t, ctx}
}

// Run fails the test if an action fails.
func (p Page) Run(actions ...chromedp.Action[chromedp.Void]) {
	p.t.Helper()
	if err := chromedp.Do(p.ctx, actions...); err != nil {
		p.t.Fatal(err)
	}
}

// Await waits until a JavaScript expression is true.
func (p Page) Await(expression string) {
	p.t.Helper()
	testrig.Eventually(p.t, expression, func() bool { return Evaluate[bool](p, "Boolean("+expression+")") })
}

// Evaluate returns the value of a JavaScript expression, or of its promise.
func Evaluate[T any](p Page, expression string) T {
	p.t.Helper()
	value, err := chromedp.Run(p.ctx, chromedp.Evaluate[T](expression, chromedp.EvalAwaitPromise))
	if err != nil {
		p.t.Fatal(err)
	}
	return value
}
