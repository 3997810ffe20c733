// Package web serves a page that shows the desk and the sound, and moves the desk.
package web

import (
	"context"
	"crypto/sha256"
	"embed"
	"encoding/base64"
	"fmt"
	"io"
	stdlog "log"
	"net"
	"net/http"
	"strings"
	"time"

	"github.com/basilar-audio/basilar/internal/live/control"
)

const (
	maxPages      = 16
	headerTimeout = 5 * time.Second
	idleTimeout   = 30 * time.Second
)

var (
	//go:embed page/index.html
	markup string
	//go:embed page/style.css
	style string
	//go:embed page/*.js
	modules embed.FS
)

// script joins the page's modules into one, each after those that it imports.
func script() string {
	var joined strings.Builder
	for _, name := range []string{"dom", "spectrogram", "controls", "stage", "script"} {
		source, _ := modules.ReadFile("page/" + name + ".js") // an embedded file always reads
		for line := range strings.Lines(string(source)) {
			if !strings.HasPrefix(line, "import ") {
				joined.WriteString(line)
			}
		}
	}
	return joined.String()
}

// A Server serves the page, its socket, and the settings as TOML.
type Server struct {
	desk        *control.Desk
	spectrogram *Spectrogram
	gate        Gate
	pages       chan struct{} // holds a value for each open page
}

// NewServer returns a server that admits the requests that pass the gate.
func NewServer(desk *control.Desk, spectrogram *Spectrogram, gate Gate) *Server {
	return &Server{desk, spectrogram, gate, make(chan struct{}, maxPages)}
}

// Serve answers on listener until ctx ends.
func (s *Server) Serve(ctx context.Context, listener net.Listener) {
	server := &http.Server{
		Handler: s.Handler(), BaseContext: func(net.Listener) context.Context { return ctx },
		ReadHeaderTimeout: headerTimeout, IdleTimeout: idleTimeout, MaxHeaderBytes: 8 * control.MaxMessageBytes,
		ErrorLog: stdlog.New(io.Discard, "", 0), // a client's faults are not the user's
	}
	context.AfterFunc(ctx, func() { _ = server.Close() })
	_ = server.Serve(listener) // it retries whatever can be retried
}

// Handler returns the routes, behind the gate.
func (s *Server) Handler() http.Handler {
	// The page is one document, so that a token in its address covers all of it. The policy lets
	// only this style and script run, and lets them reach nothing but this server.
	script := script()
	page := strings.NewReplacer("/* style.css */", style, "/* script.js */", script).Replace(markup)
	policy := fmt.Sprintf("default-src 'none'; style-src %s; script-src %s; connect-src 'self'; img-src data:; "+
		"base-uri 'none'; form-action 'none'; frame-ancestors 'none'", digest(style), digest(script))

	routes := http.NewServeMux()
	routes.HandleFunc("GET /{$}", func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", "text/html; charset=utf-8")
		_, _ = io.WriteString(w, page)
	})
	routes.HandleFunc("GET /settings.toml", func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", "application/toml")
		w.Header().Set("Content-Disposition", `attachment; filename="basilar.toml"`)
		_, _ = w.Write(s.desk.State().Config.Encode())
	})
	routes.HandleFunc("GET /socket", s.serveSocket)

	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Content-Security-Policy", policy)
		w.Header().Set("X-Content-Type-Options", "nosniff")
		w.Header().Set("Referrer-Policy", "no-referrer")
		w.Header().Set("Cache-Control", "no-store")
		if err := s.gate.check(r); err != nil {
			http.Error(w, err.Error(), http.StatusForbidden)
			return
		}
		routes.ServeHTTP(w, r)
	})
}

func digest(text string) string {
	sum := sha256.Sum256([]byte(text))
	return "'sha256-" + base64.StdEncoding.EncodeToString(sum[:]) + "'"
}
