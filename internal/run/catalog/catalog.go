// Package catalog lists the built-in structures and their faulty variants.
package catalog

import (
	"github.com/forepass/forepass/check"
	"github.com/forepass/forepass/internal/run/workload"
	"github.com/forepass/forepass/internal/text/suggest"
	"github.com/forepass/forepass/trace/record"
)

// A Build makes an empty instance of a structure, fit for about that many keys.
type Build func(t *record.Thread, keys int) workload.Funcs

// For returns the builder of instances for that many keys.
func (b Build) For(keys int) workload.Build {
	return func(t *record.Thread) *workload.Instance { return b(t, keys).Instance() }
}

// A Structure is a correct structure. Its name is also that of its spec.
type Structure struct {
	Name  string
	Build Build
	Bugs  []Bug
}

// A Bug is a faulty variant of a structure.
type Bug struct {
	Name    string
	Mistake string
	FoundBy check.Name // other checks may fail too
	Build   Build
}

// Find returns the structure of that name or, if bug is not empty, its variant.
func Find(structure, bug string) (Build, error) {
	for _, s := range Structures {
		if s.Name != structure {
			continue
		}
		if bug == "" {
			return s.Build, nil
		}
		for _, b := range s.Bugs {
			if b.Name == bug {
				return b.Build, nil
			}
		}
		return nil, suggest.Unknown("bug of "+structure, bug, s.BugNames())
	}
	return nil, suggest.Unknown("structure", structure, Names())
}

// Names returns the names of the structures.
func Names() []string {
	var names []string
	for _, s := range Structures {
		names = append(names, s.Name)
	}
	return names
}

// BugNames returns the names of the structure's variants.
func (s Structure) BugNames() []string {
	var names []string
	for _, b := range s.Bugs {
		names = append(names, b.Name)
	}
	return names
}
