package check

import "github.com/forepass/forepass/internal/engine/spec"

// A Spec says how a structure is searched and what its searches rely on. The
// language is described in docs/specs.md. A Spec is safe for concurrent use.
type Spec spec.Sealed

// LoadSpec returns the built-in spec of that name, or else the spec in that
// YAML file.
func LoadSpec(nameOrFile string) (*Spec, error) { return seal(spec.Load(nameOrFile)) }

// ParseSpec returns the spec that the YAML text gives. The file name is for
// errors, which also have a line and a column.
func ParseSpec(file string, yaml []byte) (*Spec, error) { return seal(spec.Parse(file, yaml)) }

// Name returns the spec's name.
func (s *Spec) Name() string { return s.open().Name }

func (s *Spec) open() *spec.Spec { return (*spec.Sealed)(s).Open() }

func seal(s *spec.Spec, err error) (*Spec, error) {
	if err != nil {
		return nil, err
	}
	return (*Spec)(s.Seal()), nil
}
