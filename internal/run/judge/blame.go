package judge

// This file finds the call to blame for a map's history, and words what is wrong with it.

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/forepass/forepass/internal/engine/linear"
	"github.com/forepass/forepass/internal/engine/mapop"
)

// The promises, as reports give them.
const (
	mapPromise   = "No map in which each operation takes effect at one moment, between its call and its return, gives these results."
	lossyPromise = "A cache may miss a key, but must not give a value that was replaced, removed or never stored."
	scanPromise  = "A scan must yield each key that is present throughout exactly once, and only pairs that were present at some time during it."
	orderPromise = "The structure is said to be ordered, so a scan must yield its keys in rising order."
	seekPromise  = "A seek must give a key at or after its own that was present at some time during it, and pass over none that was present throughout."
	lenPromise   = "A length must be right, give or take one for each update that overlaps it."
)

// blame returns the first fact about a key, by its return, with which the others do not fit.
// The operations on that key alone come before the parts of wider ones.
func (h *mapHistory) blame(k *keyHistory) *Wrong {
	facts := slices.Clone(k.facts)
	rank := func(f fact) int {
		if c := &h.calls[f.call]; c.Added || c.IsWide() && !updates(c) {
			return 1
		}
		return 0
	}
	slices.SortStableFunc(facts, func(f, g fact) int { return cmp.Or(rank(f)-rank(g), cmp.Compare(f.Return, g.Return)) })
	for n := 1; ; n++ {
		some := slices.Clone(facts[:n])
		for _, later := range facts[n:] {
			if later.Kind.Change != mapop.Keep {
				later.Return = linear.Never // it may have taken effect, whatever it returns
				some = append(some, later)
			}
		}
		if n == len(facts) || !h.fits(k, some) {
			return h.wrongFact(k.key, facts[n-1])
		}
	}
}

func (h *mapHistory) wrongFact(key int, f fact) *Wrong {
	c := h.calls[f.call]
	class, what, why := "denies", "fits no order of the operations on its key", mapPromise
	switch {
	case !c.IsWide():
		if !denies(f.Result) {
			class = "affirms"
		}
	case f.repeated:
		class, what = "repeats", fmt.Sprintf("yields key %d twice, though it was not removed in between", key)
	case denies(f.Result):
		class, what = "misses", fmt.Sprintf("misses key %d, which was present throughout", key)
	default:
		class, what = "invents", fmt.Sprintf("has key %d as the map did not have it at any time during the call", key)
	}
	switch {
	case c.Name == mapop.Range.Name:
		why = scanPromise
	case c.Name == mapop.Seek.Name:
		why = seekPromise
	case h.Lossy:
		why = lossyPromise
	}
	return h.wrong(f.call, class, key, what, why)
}

func (h *mapHistory) outOfOrder(i, before, key int) *Wrong {
	return h.wrong(i, "is out of order", key, fmt.Sprintf("yields key %d after key %d", key, before), orderPromise)
}

func (h *mapHistory) tooLow(i, key int) *Wrong {
	return h.wrong(i, "goes back", key, "gives a key before the one it was asked for", seekPromise)
}

func (h *mapHistory) wrongLen(i, least, most int) *Wrong {
	what := fmt.Sprintf("is not from %d to %d", least, most)
	if least == most {
		what = fmt.Sprint("should be ", least)
	}
	return h.wrong(i, "is off", 0, what, lenPromise)
}

func (h *mapHistory) wrong(i int, class string, key int, what, why string) *Wrong {
	c := h.calls[i]
	return &Wrong{Call: i, Class: c.Name + " " + class, Key: key, Words: func() (summary, note, _ string) {
		note = fmt.Sprintf("It was called at t=%d.", c.Called)
		if near := h.updatesNear(c, key); near != "" {
			note += " Just before or beside it ran " + near + "."
		}
		return c.String() + " " + what, note, why
	}}
}

// updatesNear lists the last few updates of a key, or with 0 of any, that began before c ended.
func (h *mapHistory) updatesNear(c Call, key int) string {
	const most = 3
	var near []string
	for _, d := range h.calls {
		if d != c && updates(&d) && d.Called < c.Returned && (key == 0 || d.Key == key || d.IsWide()) {
			near = append(near, d.withTimes())
		}
	}
	return strings.Join(near[max(len(near)-most, 0):], ", ")
}
