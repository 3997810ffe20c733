package virtualmic

import (
	"errors"
	"fmt"
	"io"
	"os"
	"syscall"

	"github.com/basilar-audio/basilar/internal/host/soundserver"
)

// Claim takes the right to run the virtual microphone, which one program of a user has at a time.
func Claim() (io.Closer, error) {
	lock, err := os.OpenFile(soundserver.RuntimePath("lock"), os.O_CREATE|os.O_RDWR|syscall.O_NOFOLLOW, 0o600)
	if err != nil {
		return nil, fmt.Errorf("%w; set XDG_RUNTIME_DIR to a folder of your own", err)
	}
	if syscall.Flock(int(lock.Fd()), syscall.LOCK_EX|syscall.LOCK_NB) != nil {
		_ = lock.Close()
		return nil, errors.New("another process is running the virtual microphone; stop that one first")
	}
	return lock, nil
}
