package session

// This file lets studies in several processes of one program act as one. They name a site by
// its place among all that are registered.

import (
	"iter"
	"runtime"
	"strings"

	"github.com/forepass/forepass/internal/run/explore"
)

// procsBefore is GOMAXPROCS as it was before [UseOneCore], or 0.
var procsBefore int

// UseOneCore keeps this process to one core, so that its collector does not take from the
// others. Code may size itself by GOMAXPROCS, so runs still see what that was. Call it once,
// while there is no run.
func UseOneCore() { procsBefore = runtime.GOMAXPROCS(1) }

// allSites yields each site with its file, in the order of their numbers.
func allSites() iter.Seq2[*file, *Site] {
	return func(yield func(*file, *Site) bool) {
		for _, f := range files {
			for i := range f.sites {
				if !yield(f, &f.sites[i]) {
					return
				}
			}
		}
	}
}

// numbered returns the sites by their numbers.
func (st *Study) numbered() []*Site {
	if st.sites == nil {
		for _, site := range allSites() {
			st.sites = append(st.sites, site)
		}
	}
	return st.sites
}

// Lessons implements [explore.Code].
func (st *Study) Lessons() int {
	if st.triedLock {
		return len(st.races) + 1
	}
	return len(st.races)
}

// Knowledge implements [explore.Code].
func (st *Study) Knowledge() explore.Knowledge {
	numbers := map[*Site]int{}
	for n, site := range st.numbered() {
		if site.racy {
			numbers[site] = n
		}
	}
	k := explore.Knowledge{TriedLock: st.triedLock}
	for _, pair := range st.races {
		earlier, hasEarlier := numbers[pair.earlier]
		later, hasLater := numbers[pair.later]
		if hasEarlier && hasLater { // or else the lessons will differ, and nothing is shared
			k.Races = append(k.Races, [2]int{earlier, later})
		}
	}
	return k
}

// Adopt implements [explore.Code].
func (st *Study) Adopt(k explore.Knowledge) {
	sites := st.numbered()
	for _, site := range sites {
		site.ran, site.beside, site.racy = false, false, false
	}
	clear(st.known)
	st.races = nil
	st.learned = 0
	for _, pair := range k.Races {
		st.found(sites[pair[0]], sites[pair[1]])
	}
	st.triedLock = k.TriedLock
	st.Learn()
}

// Visits implements [explore.Code].
func (*Study) Visits() explore.Visits {
	var v explore.Visits
	n := 0
	for f, site := range allSites() {
		if site.ran {
			v.Ran = append(v.Ran, n)
		}
		if site.beside {
			v.Beside = append(v.Beside, n)
		}
		if site.inHelper {
			v.InHelper = append(v.InHelper, n)
		}
		if v.TestWrite == "" && site.ran && site.source().kind.counts() && strings.HasSuffix(f.path, "_test.go") {
			v.TestWrite = site.source().pos
		}
		n++
	}
	return v
}

// Merge implements [explore.Code].
func (st *Study) Merge(v explore.Visits) {
	sites := st.numbered()
	for _, n := range v.Ran {
		sites[n].ran = true
	}
	for _, n := range v.Beside {
		sites[n].beside = true
	}
	for _, n := range v.InHelper {
		sites[n].inHelper = true
	}
}
