package draft

import "slices"

// A guess settles what the types leave open.
type guess struct {
	size    string
	filling filling
	// spelling is that of keys, if they are strings, bytes or of any type.
	spelling spelling
}

// A filling says what is given for the arguments that could be left zero. Each adds to the last.
type filling int

const (
	zeros filling = iota
	// literals are a time to live, a callback, and the fields of a configuration.
	literals
	// defaults are what the package's own functions return, such as DefaultConfig.
	defaults
	fillings // their number
)

// sizes are tried in order. The first is small enough for a table to grow, the second
// large enough for a cache to keep every key, and the others suit sizes in bytes.
var sizes = []string{"8", "1 << 14", "1 << 20", "1 << 24"}

// tightSize is less than the number of keys or elements in a scenario, so that a cache evicts
// and a queue fills.
const tightSize = "4"

// A setup is a guess in Go: a call of a constructor, and the readings of its methods.
type setup struct {
	call     string
	fallible bool // the call returns an error too
	helpers  []helper
	readings []*reading
	notes    []string // on the methods that are left out without being run
	// tight is set if this is the setup before it with the tightSize.
	tight bool

	// A type that is no map has these in place of readings.
	own     []*ownMethod
	filling filling
	mutex   string // sync.Mutex, as the test spells it
}

// setups returns the distinct setups of a constructor. There are none unless it makes
// something with a method that looks a key up, and one that adds it.
func setups(c *constructor, names *namer) []*setup {
	var all []*setup
	seen := map[string]bool{}
	for spelling := range spellings {
		for filling := range fillings {
			for _, size := range sizes {
				coder := &coder{guess: guess{size, filling, spelling}, structure: c.made, names: names}
				s := new(setup)
				s.readings, s.notes = coder.readings()
				if !slices.ContainsFunc(s.readings, (*reading).looksUp) || !slices.ContainsFunc(s.readings, (*reading).adds) {
					return all
				}
				coder.finish(s, c)
				text := s.forDriver()
				if s.call == "" || seen[text] {
					continue
				}
				seen[text] = true
				all = append(all, s)
				tight := *s
				tight.tight = true
				coder.size = tightSize
				coder.finish(&tight, c)
				if size == sizes[0] && tight.call != s.call {
					all = append(all, &tight)
				}
			}
		}
	}
	return all
}

// finish gives a setup its call of the constructor, and the helpers so far.
func (c *coder) finish(s *setup, ctor *constructor) {
	s.call = c.construct(ctor)
	s.fallible = ctor.signature != nil && ctor.signature.Results().Len() == 2
	s.helpers = c.helpers
}
