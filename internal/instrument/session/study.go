package session

import (
	"cmp"
	"maps"
	"runtime"
	"slices"
	"strings"

	"github.com/forepass/forepass/internal/instrument/hashkey"
	"github.com/forepass/forepass/internal/instrument/race"
	"github.com/forepass/forepass/internal/run/explore"
	"github.com/forepass/forepass/internal/run/journal"
)

// A Study is what the sessions of one search learn about the instrumented code:
// which of its sites race, and which have run. It keeps that in the sites, so a
// process can have only one at a time. It implements [explore.Code].
type Study struct {
	strangers strangers
	sites     []*Site // see numbered

	detector race.Detector[*Site]
	races    []sitePair // in the order that they were first seen
	known    map[sitePair]bool
	learned  int  // of races
	ofBody   bool // its runs are those of a test's body

	triedLock   bool // a run has called TryLock or TryRLock
	unlockSteps bool // and that has been learned
}

type sitePair struct{ earlier, later *Site }

// studied is set once there has been a study. Until then the sites are zero, and
// their memory is better left untouched.
var studied bool

// NewStudy forgets what the last study learned, and returns a new one.
func NewStudy() *Study {
	if studied {
		for _, site := range allSites() {
			site.ran, site.beside, site.racy, site.inHelper = false, false, false, false
		}
	}
	studied = true
	st := &Study{known: map[sitePair]bool{}}
	st.detector.Found = st.found
	return st
}

func (st *Study) found(earlier, later *Site) {
	if pair := (sitePair{earlier, later}); !st.known[pair] {
		st.known[pair] = true
		st.known[sitePair{later, earlier}] = true
		st.races = append(st.races, pair)
	}
}

// Learn implements [explore.Code].
func (st *Study) Learn() (changed bool) {
	for _, pair := range st.races[st.learned:] {
		changed = changed || !pair.earlier.racy || !pair.later.racy
		pair.earlier.racy, pair.later.racy = true, true
	}
	st.learned = len(st.races)
	changed = changed || st.triedLock != st.unlockSteps
	st.unlockSteps = st.triedLock
	return changed
}

// Warnings returns what is amiss in every study of this process.
func (*Study) Warnings() []string {
	if hashkey.Tried() && !hashkey.Fixed() {
		return []string{"the runtime's hashes cannot be fixed with " + runtime.Version() + " on " + runtime.GOARCH +
			", so a saved schedule that depends on them may not repeat"}
	}
	return nil
}

// Races implements [explore.Code].
func (st *Study) Races() []explore.Race {
	var races []explore.Race
	for _, pair := range st.races {
		r := explore.Race{pair.earlier.describe(), pair.later.describe()}
		if !slices.Contains(races, r) && !slices.Contains(races, explore.Race{r[1], r[0]}) {
			races = append(races, r)
		}
	}
	return races
}

func (site *Site) describe() string {
	src := site.source()
	verb := "a read"
	switch src.kind {
	case WriteSite:
		verb = "a write"
	case OtherSite:
		verb = "a use"
	}
	return verb + " of " + src.text + " at " + src.pos
}

// Coverage implements [explore.Code]. Test files are left out, unless they have all
// that there is to count of a structure.
func (st *Study) Coverage() []explore.Coverage {
	if all := coverage(func(f *file) bool { return !strings.HasSuffix(f.path, "_test.go") }); len(all) > 0 || st.ofBody {
		return all
	}
	return coverage(func(*file) bool { return true })
}

func coverage(wanted func(*file) bool) []explore.Coverage {
	byPackage := map[string][]*Site{}
	for _, f := range files {
		for i := range f.sites {
			if wanted(f) && !f.sites[i].inHelper {
				byPackage[f.pkg] = append(byPackage[f.pkg], &f.sites[i])
			}
		}
	}
	// A package that only writes is likely to be a container under the locks of another.
	var synchronising, others []explore.Coverage
	for pkg, sites := range byPackage {
		switch {
		case slices.ContainsFunc(sites, (*Site).synchronisedBeside):
			synchronising = append(synchronising, packageCoverage(pkg, sites))
		case slices.ContainsFunc(sites, func(site *Site) bool { return site.ran && site.source().kind.counts() }):
			others = append(others, packageCoverage(pkg, sites))
		}
	}
	slices.SortFunc(synchronising, busier)
	slices.SortFunc(others, busier)
	return append(synchronising, others...)
}

// synchronisedBeside reports whether the site is one that is counted, and has synchronised beside
// another thread.
func (site *Site) synchronisedBeside() bool {
	return site.beside && site.source().kind == SyncSite && site.source().function != ""
}

func busier(a, b explore.Coverage) int {
	return cmp.Or(b.Beside-a.Beside, cmp.Compare(a.Package, b.Package))
}

// packageCoverage counts statements by their lines.
func packageCoverage(pkg string, sites []*Site) explore.Coverage {
	c := explore.Coverage{Package: pkg}
	beside := map[journal.Line]bool{}
	functionBeside := map[string]bool{}
	inUse := map[string]bool{} // the functions that ran, and the types of the methods
	for _, site := range sites {
		src := site.source()
		if site.ran {
			inUse[owner(src.function)] = true
		}
		if src.kind.counts() && src.function != "" {
			beside[src.line] = beside[src.line] || site.beside
			functionBeside[src.function] = functionBeside[src.function] || site.beside
		}
	}
	c.Statements = len(beside)
	for _, ran := range beside {
		if ran {
			c.Beside++
		}
	}
	var unused []string
	for _, function := range slices.Sorted(maps.Keys(functionBeside)) {
		switch {
		case functionBeside[function]:
		case inUse[owner(function)]:
			c.Never = append(c.Never, function)
		default:
			unused = append(unused, function)
		}
	}
	c.InUse = len(c.Never)
	c.Never = append(c.Never, unused...)
	return c
}

// owner returns the type of a method, and any other function's own name.
func owner(function string) string {
	name, _, _ := strings.Cut(function, ".")
	return name
}
