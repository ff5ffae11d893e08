// Package suggest words the error for a name that is not known.
package suggest

import (
	"fmt"
	"strings"

	"github.com/agnivade/levenshtein"
)

// Unknown returns an error saying that name is not a known what. It offers the
// nearest of the known names if one is near, and otherwise lists them.
func Unknown(what, name string, known []string) error {
	return fmt.Errorf("unknown %s %q%s", what, name, Hint(name, known))
}

// Hint returns the end of a message about name, starting with its punctuation.
func Hint(name string, known []string) string {
	const mostListed = 20
	switch near := nearest(name, known); {
	case near != "":
		return fmt.Sprintf("; did you mean %q?", near)
	case len(known) == 0:
		return " (there are none)"
	case len(known) > mostListed:
		return " (known: " + strings.Join(known[:mostListed], ", ") + ", ...)"
	default:
		return " (known: " + strings.Join(known, ", ") + ")"
	}
}

// nearest returns the known name that name is most likely a slip for, or "".
func nearest(name string, known []string) string {
	const longest = 100 // the distance takes quadratic time
	if len(name) > longest {
		return ""
	}
	best := ""
	bound := min(len(name)/2, 2+len(name)/8) + 1 // a longer name may have more slips
	for _, k := range known {
		if d := levenshtein.ComputeDistance(strings.ToLower(name), strings.ToLower(k)); d < bound {
			best, bound = k, d
		}
	}
	return best
}
