package testrig

import (
	"context"
	"crypto/rand"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"github.com/basilar-audio/basilar/internal/host/sndfile"
)

// JACKServer is the name of the server. JACK has room for eight names, and only reclaims that of a
// killed server when it is used again; so there is one, and tests take turns.
const JACKServer = "basilar-test"

// JACKPeriod is the frames in a callback.
const JACKPeriod = 256

// JACK is a rig with a JACK server on the dummy driver. The server waits for late clients, so
// sound passes sample for sample however busy the machine is.
type JACK struct {
	*Rig
	Server *Process
	hasty  bool
}

// NewJACK waits for its turn among all test processes, and starts a server.
func NewJACK(t *testing.T) *JACK { return newJACK(t, false) }

// NewHastyJACK is NewJACK for a server that skips a late client, as a real one does.
func NewHastyJACK(t *testing.T) *JACK { return newJACK(t, true) }

func newJACK(t *testing.T, hasty bool) *JACK {
	t.Helper()
	Need(t, "jackd")
	// Clients of one name clash even on different servers, so a private name is not enough.
	turn, err := os.OpenFile(filepath.Join(os.TempDir(), fmt.Sprintf("basilar-test-jack-%d.lock", os.Getuid())), os.O_CREATE|os.O_RDWR, 0o600)
	if err == nil {
		t.Cleanup(func() { _ = turn.Close() })
		err = syscall.Flock(int(turn.Fd()), syscall.LOCK_EX)
	}
	if err != nil {
		t.Fatal(err)
	}
	j := &JACK{Rig: New(t), hasty: hasty}
	j.Env = append(j.Env, "JACK_DEFAULT_SERVER="+JACKServer)
	j.StartServer()
	return j
}

// StartServer starts the server again after the test has ended it.
func (j *JACK) StartServer() {
	j.t.Helper()
	args := []string{"-n", JACKServer, "-r", "-t", "2000"}
	if !j.hasty {
		args = append(args, "-S")
	}
	j.Server = j.Start("jackd", append(args, "-d", "dummy", "-r", strconv.Itoa(RateHz), "-p", strconv.Itoa(JACKPeriod))...)
	j.AwaitPort("system:playback_1")
}

// AwaitPort waits for a port to appear.
func (j *JACK) AwaitPort(port string) {
	j.t.Helper()
	Eventually(j.t, "the port "+port, func() bool {
		ports, _ := j.Try("jack_lsp")
		return slices.Contains(strings.Split(ports, "\n"), port)
	})
}

// Connect joins two ports, once both are there.
func (j *JACK) Connect(from, to string) {
	j.t.Helper()
	Eventually(j.t, "a connection from "+from+" to "+to, func() bool {
		_, err := j.Try("jack_connect", from, to)
		return err == nil
	})
}

// AwaitConnection waits until a port is connected to one of a client.
func (j *JACK) AwaitConnection(port, client string) {
	j.t.Helper()
	Eventually(j.t, client+" to connect to "+port, func() bool {
		connections, _ := j.Try("jack_lsp", "-c", port)
		return strings.Contains(connections, client+":")
	})
}

// Play starts to play a mono sound into a port, once.
func (j *JACK) Play(port string, sound []float64) *Process {
	j.t.Helper()
	return j.Start("sndfile-jackplay", "--autoconnect="+port, j.save(sound))
}

// Record starts to record ports. The function that it returns waits for the interleaved sound.
func (j *JACK) Record(seconds int, ports ...string) (sound func() []float64) {
	j.t.Helper()
	path := j.Path(rand.Text() + ".wav")
	recorder := j.Start("jack_rec", append([]string{"-f", path, "-d", strconv.Itoa(seconds), "-b", "32", "-B", "1000000"}, ports...)...)
	Eventually(j.t, "the recording to start", func() bool {
		file, err := os.Stat(path)
		return err == nil && file.Size() > 1000 || recorder.Ended()
	})
	return func() []float64 {
		j.t.Helper()
		recorder.Wait()
		return Load(j.t, path)
	}
}

// RoundTrip has jack_iodelay measure the frames from one port, through its client, to another.
func (j *JACK) RoundTrip(in, out string) int {
	j.t.Helper()
	Need(j.t, "jack_iodelay")
	meter := j.Start("stdbuf", "-oL", "jack_iodelay")
	defer meter.Stop()
	j.Connect("jack_delay:out", in)
	j.Connect(out, "jack_delay:in")
	var readings [][]string
	Eventually(j.t, "three like readings from jack_iodelay", func() bool {
		readings = roundTrip.FindAllStringSubmatch(meter.Stdout.String(), -1)
		n := len(readings)
		return n >= 3 && readings[n-1][1] == readings[n-2][1] && readings[n-1][1] == readings[n-3][1]
	})
	frames, _ := strconv.ParseFloat(readings[len(readings)-1][1], 64)
	return int(math.Round(frames))
}

var roundTrip = regexp.MustCompile(`(\d+\.\d)\d* frames .* total roundtrip`)

func (r *Rig) save(sound []float64) string {
	r.t.Helper()
	path := r.Path(rand.Text() + ".wav")
	if err := sndfile.Save(path, sound, sndfile.Info{RateHz: RateHz, Channels: 1}); err != nil {
		r.t.Fatal(err)
	}
	return path
}

// Load returns the samples of a sound file.
func Load(t *testing.T, path string) []float64 {
	t.Helper()
	samples, _, err := sndfile.Load(context.Background(), path)
	if err != nil {
		t.Fatal(err)
	}
	return samples
}
