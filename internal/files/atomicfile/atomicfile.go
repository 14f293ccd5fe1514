// Package atomicfile writes files by rename, so that a failure or an interrupt
// leaves what was there before.
package atomicfile

import (
	"bufio"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
)

// Write replaces the file at path with what fill writes.
func Write(path string, fill func(io.Writer) error) error {
	if err := write(path, fill); err != nil {
		return failure(path, err)
	}
	return nil
}

func failure(path string, err error) error {
	if cause := (*fs.PathError)(nil); errors.As(err, &cause) {
		err = cause.Err // its path is the temporary file's
	}
	return fmt.Errorf("cannot write %s: %w", path, err)
}

func temporary(beside string) (*os.File, error) {
	path := filepath.Join(filepath.Dir(beside), ".wpmec-"+rand.Text())
	return os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
}

// WriteBytes replaces the file at path with data.
func WriteBytes(path string, data []byte) error {
	return Write(path, func(w io.Writer) error {
		_, err := w.Write(data)
		return err
	})
}

func write(path string, fill func(io.Writer) error) error {
	if stream := Stream(path); stream != nil {
		return buffered(stream, fill)
	}
	old, missing := os.Stat(path)
	if missing == nil && inPlace(path, old) {
		f, err := os.OpenFile(path, os.O_WRONLY|os.O_APPEND, 0)
		if err != nil {
			return err
		}
		return errors.Join(buffered(f, fill), f.Close())
	}
	if missing == nil && !mayReplace(path, old) {
		return errReadOnly
	}
	path = resolve(path)
	f, err := temporary(path)
	if err != nil {
		return err
	}
	defer os.Remove(f.Name())
	if missing == nil {
		_ = f.Chmod(old.Mode().Perm()) // not every file system has modes
	}
	if err := errors.Join(buffered(f, fill), f.Sync(), f.Close()); err != nil {
		return err
	}
	return os.Rename(f.Name(), path)
}

func buffered(f io.Writer, fill func(io.Writer) error) error {
	w := bufio.NewWriterSize(f, 1<<16)
	if err := fill(w); err != nil {
		return err
	}
	return w.Flush()
}
