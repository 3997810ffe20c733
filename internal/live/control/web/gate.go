package web

import (
	"crypto/rand"
	"crypto/subtle"
	"errors"
	"net"
	"net/http"
	"net/netip"
	"net/url"
	"os"
	"slices"
	"strconv"
	"strings"
)

// A Gate keeps out other sites in the user's browser, and other people on the network.
type Gate struct {
	address netip.AddrPort
	names   []string // that the server may be called by, besides its addresses
	token   string
}

// NewGate guards a server that was asked to listen on host, and listens at address.
// Beyond loopback, an empty token is replaced by a random one.
func NewGate(host string, address netip.AddrPort, token string) Gate {
	g := Gate{address, []string{strings.ToLower(host), "localhost"}, token}
	if address.Addr().IsLoopback() {
		return g
	}
	if machine, err := os.Hostname(); err == nil {
		g.names = append(g.names, strings.ToLower(machine), strings.ToLower(machine)+".local")
	}
	if token == "" {
		g.token = rand.Text()
	}
	return g
}

// URL returns the address to open in a browser.
func (g Gate) URL() string {
	host := g.names[0]
	if g.address.Addr().IsUnspecified() {
		host = g.names[len(g.names)-1]
	}
	page := url.URL{Scheme: "http", Host: net.JoinHostPort(host, strconv.Itoa(int(g.address.Port()))), Path: "/"}
	if g.token != "" {
		page.RawQuery = url.Values{"token": {g.token}}.Encode()
	}
	return page.String()
}

func (g Gate) check(r *http.Request) error {
	// Another site can point a name of its own at this machine, but the name then shows in Host.
	host := strings.ToLower((&url.URL{Host: r.Host}).Hostname())
	number, err := netip.ParseAddr(host)
	byNumber := err == nil && (number.IsLoopback() || !g.address.Addr().IsLoopback())
	if !byNumber && !slices.Contains(g.names, host) {
		return errors.New("this server is not known by that name; use the address that it printed")
	}
	if origin := r.Header.Get("Origin"); origin != "" && !strings.EqualFold(origin, "http://"+r.Host) {
		return errors.New("requests from other sites are refused")
	}
	if g.token != "" && subtle.ConstantTimeCompare([]byte(r.URL.Query().Get("token")), []byte(g.token)) != 1 {
		return errors.New("the token is missing or wrong; use the whole address that the program printed")
	}
	return nil
}
