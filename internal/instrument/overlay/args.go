package overlay

import (
	"errors"
	"slices"
	"strings"
)

// Args are the arguments of go test, taken apart as far as need be.
type Args struct {
	Dir      string   // of -C
	Packages []string // "." if there are none
	Build    []string // the flags that change which files are built
	Rest     []string // all but -C
}

var (
	// takesValue lists the flags of go test and go build that are not boolean.
	takesValue = strings.Fields(`C asmflags bench benchtime blockprofile blockprofilerate buildmode compiler count covermode coverpkg
		coverprofile cpu cpuprofile exec fuzz fuzzminimizetime fuzztime gccgoflags gcflags installsuffix ldflags list memprofile
		memprofilerate mod modfile mutexprofile mutexprofilefraction o outputdir overlay p parallel pgo pkgdir run shuffle skip tags
		timeout toolexec trace vet`)
	choosesFiles = []string{"tags", "mod", "race", "msan", "asan"}
)

// ParseArgs takes apart the arguments of go test.
func ParseArgs(args []string) (a Args, err error) {
	for listed := false; len(args) > 0; {
		name, value, hasValue := strings.Cut(strings.TrimPrefix(strings.TrimLeft(args[0], "-"), "test."), "=")
		if !strings.HasPrefix(args[0], "-") {
			if !listed {
				a.Packages = append(a.Packages, args[0])
			}
			a.Rest, args = append(a.Rest, args[0]), args[1:]
			continue
		}
		if name == "args" || args[0] == "--" {
			a.Rest = append(a.Rest, args...)
			break
		}
		n := 1
		if !hasValue && slices.Contains(takesValue, name) && len(args) > 1 {
			n, value = 2, args[1]
		}
		switch {
		case name == "overlay" || name == "modfile":
			return a, errors.New("forepass test builds through an overlay of its own, so it cannot take -" + name)
		case slices.Contains(choosesFiles, name):
			a.Build = append(a.Build, args[:n]...)
		}
		if name == "C" {
			a.Dir = value
		} else {
			a.Rest = append(a.Rest, args[:n]...)
		}
		listed, args = len(a.Packages) > 0, args[n:]
	}
	if a.Packages == nil {
		a.Packages = []string{"."}
	}
	return a, nil
}
