package spec

import (
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/forepass/forepass/internal/text/suggest"
	"github.com/forepass/forepass/internal/text/textfile"
)

//go:embed builtin/*.yaml
var builtin embed.FS

// Builtin returns the names of the built-in specs.
func Builtin() []string {
	files, _ := builtin.ReadDir("builtin") // embedded, so it cannot fail
	names := make([]string, len(files))
	for i, f := range files {
		names[i] = strings.TrimSuffix(f.Name(), ".yaml")
	}
	return names
}

// Beside resolves the name of a spec that a file in dir gives: it is that of a
// file beside it, if there is one and no built-in spec has the name.
func Beside(dir, name string) string {
	path := filepath.Join(dir, name)
	if info, err := os.Stat(path); err != nil || info.IsDir() || slices.Contains(Builtin(), name) {
		return name
	}
	return path
}

// Load returns the built-in spec of that name, or else the spec in that file.
func Load(name string) (*Spec, error) {
	data, err := builtin.ReadFile("builtin/" + name + ".yaml")
	if err != nil {
		data, err = textfile.ReadFile(name)
	}
	switch {
	case errors.Is(err, fs.ErrNotExist) && !strings.ContainsAny(name, `./\`):
		return nil, suggest.Unknown("spec", name, Builtin())
	case err != nil:
		return nil, fmt.Errorf("reading the spec: %w", err)
	}
	return Parse(name, data)
}
