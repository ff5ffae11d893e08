// Package outfile writes a file, or a directory of the cache, whole or not at all.
package outfile

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
)

// Write gives the file the content that fill writes. If anything fails, a file
// that was there stays as it was.
func Write(path string, fill func(io.Writer) error) error {
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	old, err := os.Stat(path)
	if err == nil && !old.Mode().IsRegular() {
		return fillFile(path, 0, fill) // a device or a pipe cannot be replaced
	}
	temp := filepath.Join(filepath.Dir(path), fmt.Sprintf(".forepass-%x.tmp", rand.Uint64()))
	err = replace(path, temp, old, fill)
	if err != nil {
		_ = os.Remove(temp) // it may not exist, and err is what matters
	}
	// The temporary name would mean nothing to the user.
	if e, ok := errors.AsType[*fs.PathError](err); ok && e.Path == temp {
		return &fs.PathError{Op: "writing", Path: path, Err: e.Err}
	}
	return err
}

// replace fills temp and renames it to path. It keeps the permissions of the old
// file, which is nil if there is none.
func replace(path, temp string, old fs.FileInfo, fill func(io.Writer) error) error {
	if err := fillFile(temp, os.O_CREATE|os.O_EXCL, fill); err != nil {
		return err
	}
	if old != nil {
		if err := os.Chmod(temp, old.Mode().Perm()); err != nil {
			return err
		}
	}
	return os.Rename(temp, path)
}

// WriteBytes is Write for content that is at hand.
func WriteBytes(path string, data []byte) error {
	return Write(path, func(w io.Writer) error {
		_, err := w.Write(data)
		return err
	})
}

func fillFile(path string, flags int, fill func(io.Writer) error) error {
	f, err := os.OpenFile(path, os.O_WRONLY|flags, 0o666)
	if err != nil {
		return err
	}
	return errors.Join(fill(f), f.Close())
}
