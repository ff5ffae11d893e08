package keys

import (
	"strings"

	"github.com/forepass/forepass/trace"
)

// A Range is an interval as people write it. One that is open at both ends and
// has Lo equal to Hi stands for the key just above Lo.
type Range struct {
	Lo, Hi         trace.Value
	LoOpen, HiOpen bool
}

// Ranges returns the intervals of s, in order.
func (s Set) Ranges() []Range {
	var ranges []Range
	for lo, hi := range s.Intervals() {
		epsilon := lo.IsAbove() && lo.Key() == hi.Key()
		ranges = append(ranges, Range{lo.Key(), hi.Key(), lo.IsAbove(), epsilon || !hi.IsAbove()})
	}
	return ranges
}

// Set returns the keys in r.
func (r Range) Set() Set {
	lo, hi := Below(r.Lo), Above(r.Hi)
	if r.LoOpen {
		lo = Above(r.Lo)
	}
	if r.HiOpen {
		hi = Below(r.Hi)
	}
	if !lo.Less(hi) {
		return Search{r.Lo, true}.Set()
	}
	return Set{lo, hi}
}

// String describes s as a condition on k, as in "k = 3 or 10 < k <= 20".
func (s Set) String() string {
	const mostShown = 4
	if s.Empty() {
		return "no key"
	}
	var parts []string
	for _, r := range s.Ranges() {
		if len(parts) == mostShown {
			parts = append(parts, "...")
			break
		}
		parts = append(parts, r.String())
	}
	return strings.Join(parts, " or ")
}

func (r Range) String() string {
	sign := func(op string, open bool) string {
		if open {
			return " " + op + " "
		}
		return " " + op + "= "
	}
	switch {
	case r.Lo == r.Hi && r.LoOpen:
		return "k just above " + r.Lo.String()
	case r.Lo == r.Hi:
		return "k = " + r.Lo.String()
	case r.Lo.InfSign() < 0 && r.Hi.InfSign() > 0:
		return "every key"
	case r.Lo.InfSign() < 0:
		return "k" + sign("<", r.HiOpen) + r.Hi.String()
	case r.Hi.InfSign() > 0:
		return "k" + sign(">", r.LoOpen) + r.Lo.String()
	default:
		return r.Lo.String() + sign("<", r.LoOpen) + "k" + sign("<", r.HiOpen) + r.Hi.String()
	}
}
