package overlay

import (
	"errors"
	"slices"
	"strconv"
	"strings"
)

// Args are the arguments of go test, taken apart as far as need be.
type Args struct {
	Dir      string   // of -C
	Packages []string // "." if there are none
	Build    []string // the flags that change which files are built
	Rest     []string // all but -C

	fixHashes bool
}

// takesValue lists the flags of go test and go build that are not boolean.
var takesValue = strings.Fields(`C asmflags bench benchtime blockprofile blockprofilerate buildmode compiler count
	covermode coverpkg coverprofile cpu cpuprofile exec fuzz fuzzminimizetime fuzztime gccgoflags gcflags installsuffix
	ldflags list memprofile memprofilerate mod modfile mutexprofile mutexprofilefraction o outputdir overlay p parallel
	pgo pkgdir run shuffle skip tags timeout toolexec trace vet`)

// choosesFiles lists the flags that change which files are built.
var choosesFiles = []string{"tags", "mod", "race", "msan", "asan"}

// ParseArgs takes apart the arguments of go test. As there, the packages are the
// first run of words that are not flags, and later ones go to the test binary.
func ParseArgs(words []string) (Args, error) {
	var a Args
	pastPackages := false
	for len(words) > 0 {
		if !strings.HasPrefix(words[0], "-") {
			if !pastPackages {
				a.Packages = append(a.Packages, words[0])
			}
			a.Rest = append(a.Rest, words[0])
			words = words[1:]
			continue
		}
		f := firstFlag(words)
		if f.name == "overlay" || f.name == "modfile" {
			return a, errors.New("forepass test builds through an overlay of its own, so it cannot take -" + f.name)
		}
		if slices.Contains(choosesFiles, f.name) {
			a.Build = append(a.Build, f.words...)
		}
		if f.name == "C" {
			a.Dir = f.value
		} else {
			a.Rest = append(a.Rest, f.words...)
		}
		pastPackages = len(a.Packages) > 0
		words = words[len(f.words):]
	}
	if a.Packages == nil {
		a.Packages = []string{"."}
	}
	return a, nil
}

// A flag is one flag of go test, with the words that spell it.
type flag struct {
	name, value string
	words       []string
}

// covers reports whether coverage is on after the flag, given whether it was before.
func (f flag) covers(before bool) bool {
	switch f.name {
	case "cover":
		on, err := strconv.ParseBool(f.value)
		return on || err != nil
	case "covermode", "coverpkg", "coverprofile":
		return true
	default:
		return before
	}
}

// firstFlag returns the flag that the words start with.
func firstFlag(words []string) flag {
	text := strings.TrimPrefix(strings.TrimLeft(words[0], "-"), "test.")
	name, value, hasValue := strings.Cut(text, "=")
	switch {
	case name == "args" || words[0] == "--":
		return flag{name: name, words: words} // the rest is the test binary's
	case !hasValue && slices.Contains(takesValue, name) && len(words) > 1:
		return flag{name, words[1], words[:2]}
	default:
		return flag{name, value, words[:1]}
	}
}
