package atomicfile

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"strings"
)

var errReadOnly = errors.New("it is read-only; give another name, or make it writable")

// resolve returns the file that a path leads to, whether or not that exists.
func resolve(path string) string {
	const maxLinks = 40
	for range maxLinks {
		folder, name := filepath.Split(path)
		if real, err := filepath.EvalSymlinks(folder + "."); err == nil {
			path = filepath.Join(real, name)
		}
		target, err := os.Readlink(path)
		if err != nil {
			break
		}
		if !filepath.IsAbs(target) {
			target = filepath.Dir(path) + string(filepath.Separator) + target
		}
		path = target
	}
	if !filepath.IsAbs(path) {
		here, _ := os.Getwd()
		here, _ = filepath.EvalSymlinks(here)
		path = filepath.Join(here, path)
	}
	return path
}

// Same reports whether two paths lead to one file, which need not exist yet.
func Same(a, b string) bool {
	if a == "" || b == "" {
		return false
	}
	first, missingA := os.Stat(a)
	second, missingB := os.Stat(b)
	if missingA == nil && missingB == nil {
		return os.SameFile(first, second)
	}
	if runtime.GOOS == "darwin" || runtime.GOOS == "windows" {
		return strings.EqualFold(resolve(a), resolve(b))
	}
	return resolve(a) == resolve(b)
}

// Stream returns the standard stream that a path leads to, or nil.
func Stream(path string) *os.File {
	target, err := os.Stat(path)
	if err != nil || path == os.DevNull {
		return nil
	}
	for _, stream := range []*os.File{os.Stdout, os.Stderr} {
		if open, err := stream.Stat(); err == nil && os.SameFile(open, target) {
			return stream
		}
	}
	return nil
}

// inPlace reports whether a file must be written to, not replaced: a device, a
// pipe, or a descriptor that somebody else opened.
func inPlace(path string, info os.FileInfo) bool {
	return !info.Mode().IsRegular() || strings.HasPrefix(path, "/dev/fd/") || strings.HasPrefix(path, "/proc/self/fd/")
}

// Check reports why Write would fail, as far as that can be known beforehand.
func Check(path string) error {
	info, err := os.Stat(path)
	switch {
	case err == nil && info.IsDir():
		return fmt.Errorf("cannot write %s: it is a folder; give a file name", path)
	case err == nil && (Stream(path) != nil || inPlace(path, info)):
		return nil
	case err == nil && !mayReplace(path, info):
		return failure(path, errReadOnly)
	}
	if folder, err := os.Stat(filepath.Dir(path)); err != nil || !folder.IsDir() {
		return fmt.Errorf("cannot write %s: there is no folder %s; make it first", path, filepath.Dir(path))
	}
	if err != nil && !errors.Is(err, os.ErrNotExist) {
		return failure(path, err)
	}
	probe, err := temporary(resolve(path))
	if err != nil {
		return fmt.Errorf("%w; give a folder that can be written to", failure(path, err))
	}
	return errors.Join(probe.Close(), os.Remove(probe.Name()))
}

// mayReplace honours a file's mode, which a rename would not, and root would not either.
func mayReplace(path string, info os.FileInfo) bool {
	if info.Mode().Perm()&0o222 == 0 {
		return false
	}
	f, err := os.OpenFile(path, os.O_WRONLY, 0)
	return err == nil && f.Close() == nil
}
