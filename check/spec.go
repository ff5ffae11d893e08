package check

import (
	"fmt"

	"github.com/forepass/forepass/internal/engine/spec"
)

// A Spec says how a structure is searched and what its searches rely on. The
// language is described in docs/specs.md. A Spec is safe for concurrent use, and
// has one method:
//
//	func (s *Spec) Name() string
type Spec = spec.Spec

// LoadSpec returns the built-in spec of that name, or else the spec in that
// YAML file.
func LoadSpec(nameOrFile string) (*Spec, error) { return validated(spec.Load(nameOrFile)) }

// ParseSpec returns the spec that the YAML text gives. The file name is for
// errors, which also have a line and a column.
func ParseSpec(file string, yaml []byte) (*Spec, error) { return validated(spec.Parse(file, yaml)) }

// validated passes on a spec that was parsed, if it skips only checks that exist.
func validated(s *Spec, err error) (*Spec, error) {
	if err != nil {
		return nil, err
	}
	for _, skip := range spec.DefinitionOf(s).Skip {
		if err := Name(skip.Check).validate(); err != nil {
			return nil, fmt.Errorf("%s: %w", skip.Where, err)
		}
	}
	return s, nil
}
