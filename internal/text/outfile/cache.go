package outfile

import (
	"os"
	"path/filepath"
)

// CacheDir returns the directory for the files that forepass keeps between runs.
func CacheDir() string {
	dir, err := os.UserCacheDir()
	if err != nil {
		dir = os.TempDir()
	}
	return filepath.Join(dir, "forepass")
}

// WriteModule makes the directory of a module, unless it has its go.mod already. Fill writes
// the files into another one, which then takes its name. Several processes may do so at once.
func WriteModule(dir string, fill func(temp string) error) error {
	if IsModule(dir) {
		return nil
	}
	if err := os.MkdirAll(filepath.Dir(dir), 0o777); err != nil {
		return err
	}
	temp, err := os.MkdirTemp(filepath.Dir(dir), "partial")
	if err != nil {
		return err
	}
	defer os.RemoveAll(temp) //nolint:errcheck // it is gone if all went well
	if err := fill(temp); err != nil {
		return err
	}
	if err := os.Rename(temp, dir); err != nil && !IsModule(dir) {
		return err
	}
	return nil
}

// IsModule reports whether a directory has a go.mod.
func IsModule(dir string) bool {
	_, err := os.Stat(filepath.Join(dir, "go.mod"))
	return err == nil
}
