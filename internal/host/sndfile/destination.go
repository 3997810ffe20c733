package sndfile

import (
	"cmp"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"golang.org/x/sys/unix"
	"golang.org/x/term"
)

// A destination is where a new sound goes. A file is written under another name until it is
// whole, so that a failure leaves no half file and destroys no old one.
type destination struct {
	file      *os.File
	path      string // to rename the file to; empty if it is a pipe, a device or standard output
	replacing bool
	inPlace   bool // it is written under its own name
}

func openDestination(path string) (*destination, error) {
	if path == Standard {
		if term.IsTerminal(int(os.Stdout.Fd())) {
			return nil, errors.New("this is a terminal; pipe the sound to a program, or name a file")
		}
		return &destination{file: os.Stdout}, nil
	}
	old, err := os.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return createBeside(path)
	case err != nil:
		return nil, err
	case old.IsDir():
		return nil, errors.New("this is a folder; name a file in it")
	case !old.Mode().IsRegular():
		file, err := os.OpenFile(path, os.O_WRONLY, 0)
		return &destination{file: file}, err
	}
	if err := unix.Access(path, unix.W_OK); err != nil { // a rename would not ask
		return nil, err
	}
	if path, err = filepath.EvalSymlinks(path); err != nil {
		return nil, err
	}
	d, err := createBeside(path)
	if err == nil {
		d.replacing = true
		_ = d.file.Chmod(old.Mode().Perm()) // some file systems have no modes
	}
	return d, err
}

func createBeside(path string) (*destination, error) {
	temporary := filepath.Join(filepath.Dir(path), ".basilar-"+rand.Text()[:10]+".part")
	file, err := os.OpenFile(temporary, os.O_RDWR|os.O_CREATE|os.O_EXCL, 0o666)
	return &destination{file: file, path: path}, explainMissingFolder(err, path)
}

func explainMissingFolder(err error, path string) error {
	if errors.Is(err, fs.ErrNotExist) {
		return fmt.Errorf("there is no folder %s; create it first", filepath.Dir(path))
	}
	return err
}

// seekable reports whether a header can be corrected in place: yes for a file, and for
// standard output if the shell has pointed that at the start of one.
func (d *destination) seekable() bool {
	stat, statErr := d.file.Stat()
	position, seekErr := d.file.Seek(0, io.SeekCurrent)
	flags, flagsErr := unix.FcntlInt(d.file.Fd(), unix.F_GETFL, 0)
	return cmp.Or(statErr, seekErr, flagsErr) == nil && stat.Mode().IsRegular() && position == 0 && flags&unix.O_APPEND == 0
}

func (d *destination) commit() error {
	if d.replacing { // or a power cut could take both the old and the new
		if err := d.file.Sync(); err != nil {
			return err
		}
	}
	if err := d.close(); err != nil || d.path == "" {
		return err
	}
	return os.Rename(d.file.Name(), d.path)
}

// discard is harmless after commit.
func (d *destination) discard() {
	_ = d.close()
	if d.path != "" || d.inPlace {
		_ = os.Remove(d.file.Name())
	}
}

func (d *destination) close() error {
	if d.file == os.Stdout {
		return nil
	}
	return d.file.Close()
}

// scratchFile returns a file without a name, which cannot be left behind. An empty folder means TMPDIR.
func scratchFile(folder string) (*os.File, error) {
	file, err := os.CreateTemp(folder, "basilar-")
	if err != nil {
		return nil, fmt.Errorf("this format needs a temporary file (%w); set TMPDIR, or use WAV", err)
	}
	return file, os.Remove(file.Name())
}

// named puts the user's name for a file in front of an error, in place of the system's.
func named(name string, err error) error {
	if pathError, ok := err.(*fs.PathError); ok { //nolint:errorlint // a wrapped one has its own words
		err = pathError.Err
	}
	return fmt.Errorf("%s: %w", name, err)
}
