package trial

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/forepass/forepass/internal/instrument/draft"
)

// TestFile is the name of the drafted test.
const TestFile = "forepass_test.go"

// byHand is the next step where no test can be drafted.
const byHand = "write its test by hand, as docs/packages.md shows, and run 'forepass test'"

// A Choice is the structure that is to be tested.
type Choice struct {
	*draft.Draft
	// Others names the other types that may be structures.
	Others []string
	// Rejected has a sentence for each likelier type for which no test could be drafted.
	Rejected []string
}

// Draft finds the likeliest structure whose methods behave as guessed. A name, if given, is
// that of its type or its constructor. The test may use unexported names if the package is
// the user's own and inside is set.
func (t *Trial) Draft(name string, inside bool) (*Choice, error) {
	inside = inside && t.local
	if t.Package.Name == "main" && !inside {
		return nil, fmt.Errorf("%s is a program, which no test can import: run this in its own directory", t.Package.PkgPath)
	}
	all := draft.Candidates(t.Package, inside)
	likely := slices.DeleteFunc(slices.Clone(all), func(c *draft.Candidate) bool { return !c.IsLikely() })
	candidates := likely
	if name != "" && len(all) > 0 {
		var err error
		candidates, err = draft.Choose(all, name)
		if err != nil {
			return nil, err
		}
	}
	if len(candidates) == 0 {
		return nil, t.noStructure(draft.Types(all))
	}
	return t.firstThatWorks(candidates, draft.Types(likely), draft.Types(all))
}

// firstThatWorks returns the choice of the first candidate for which a test can be drafted. It
// offers the likely types that it has not tried or, if there is no choice, all the others.
func (t *Trial) firstThatWorks(candidates []*draft.Candidate, likely, all []string) (*Choice, error) {
	var tried, rejected []string // each type, and why its first candidate failed
	untried := func(types []string, chosen string) []string {
		return slices.DeleteFunc(slices.Clone(types), func(s string) bool { return s == chosen || slices.Contains(tried, s) })
	}
	for _, c := range shortlist(candidates) {
		d, err := t.draft(c)
		if t.ctx.Err() != nil {
			return nil, t.ctx.Err()
		}
		earlier := slices.Index(tried, c.Type)
		if err == nil {
			// That a type is no map is worth saying, and that one constructor failed is not.
			if earlier >= 0 && c.IsMap == candidates[0].IsMap {
				rejected = slices.Delete(rejected, earlier, earlier+1)
			}
			return &Choice{Draft: d, Others: untried(likely, c.Type), Rejected: rejected}, nil
		}
		if earlier < 0 {
			tried = append(tried, c.Type)
			rejected = append(rejected, rejection(c, err))
		}
	}
	next := "To test it, "
	if rest := untried(all, ""); len(rest) > 0 {
		next = "Choose another type that is for concurrent use with --type (" + Some(rest) + "), or "
	}
	return nil, errors.New(strings.Join(rejected, " ") + " " + next + byHand)
}

// shortlist returns the candidates to try, in order. A package whose likeliest type is named
// as a map has no other kind of type stand in for it.
func shortlist(candidates []*draft.Candidate) (list []*draft.Candidate) {
	const most = 8 // of each kind, since each takes a build
	count := map[bool]int{}
	for _, c := range candidates {
		isSubstitute := c.IsMap && c.LacksLocksOf(candidates[0]) || !c.IsMap && candidates[0].IsNamedAsMap()
		if !isSubstitute && count[c.IsMap] < most {
			count[c.IsMap]++
			list = append(list, c)
		}
	}
	return list
}

func rejection(c *draft.Candidate, reason error) string {
	if c.IsMap {
		return fmt.Sprintf("%s does not behave as a map or a set: %v.", c.Type, reason)
	}
	return fmt.Sprintf("%s cannot be tested through its methods: %v.", c.Type, reason)
}

// noStructure returns the error for a package that has at most the unlikely types.
func (t *Trial) noStructure(unlikely []string) error {
	next := othersBelow(t.module, t.Package.PkgPath)
	if len(unlikely) > 0 {
		next = "; if one of its types is for concurrent use, choose it with --type: " + Some(unlikely) + next
	}
	if next == "" {
		next = "; if it has one, " + byHand
	}
	return fmt.Errorf("%s has no map, set, queue or other concurrent structure whose constructor and "+
		"arguments can be guessed%s", t.Package.PkgPath, next)
}

// othersBelow returns the end of a sentence that names the packages below a path which may
// have a structure. It returns "" if there are none.
func othersBelow(g goTool, root string) string {
	// Nothing is to be downloaded for this, and what cannot be listed is not offered.
	pkgs, _ := list[listedPackage](g, "-e", "-find", root+"/...")
	var paths []string
	for _, pkg := range pkgs {
		var files []string
		for _, name := range pkg.GoFiles {
			files = append(files, filepath.Join(pkg.Dir, name))
		}
		if pkg.ImportPath == root || !draft.Promising(files) {
			continue
		}
		if m := pkg.Module; m != nil && !m.Main && m.Replace == nil {
			pkg.ImportPath += "@" + m.Version
		}
		paths = append(paths, pkg.ImportPath)
	}
	if paths == nil {
		return ""
	}
	return "; try one of these: " + strings.Join(paths, ", ")
}

// Some lists the first few names, and counts the rest.
func Some(names []string) string {
	const most = 8
	if len(names) <= most+1 {
		return strings.Join(names, ", ")
	}
	return fmt.Sprintf("%s and %d more", strings.Join(names[:most], ", "), len(names)-most)
}

// draft returns the test of a candidate. One that was taken for a map and combines its values is
// tested through its own methods: as a map, only its keys would be.
func (t *Trial) draft(c *draft.Candidate) (*draft.Draft, error) {
	d, reason := t.check(c)
	if !errors.Is(reason, draft.ErrCombines) {
		return d, reason
	}
	other := c.AsOther()
	if other == nil {
		return nil, reason
	}
	d, err := t.check(other)
	if err != nil {
		return nil, fmt.Errorf("%w. Nor can it be tested through its methods: %w", reason, err)
	}
	d.Notes = append(d.Notes, rejection(c, reason))
	return d, nil
}
