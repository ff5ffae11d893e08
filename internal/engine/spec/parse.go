package spec

import (
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/forepass/forepass/extend"
	"github.com/forepass/forepass/internal/text/suggest"
	"github.com/forepass/forepass/internal/text/yamlnode"
)

// version is the newest version of the language.
const version = 1

// The limits of a spec, far above real use. Lists in a rule count as many rules.
const maxRules, maxNames = 1000, 100

// A parser builds a Spec. Its errors stick to the YAML document, so after one
// its methods only have to return something harmless.
type parser struct {
	spec       *Definition
	rules      int
	relations  map[string]*Relation
	predicates map[string]*Predicate
	// conditions holds the "if" of each rule of a relation, for errors.
	conditions map[*Relation][]yamlnode.Node
}

// Parse returns the spec in data. Errors name the file, line and column.
func Parse(file string, data []byte) (*Spec, error) {
	root, err := yamlnode.Parse(file, data)
	if err != nil {
		return nil, err
	}
	root.Version(version)
	root.Members("version", "name", "key-field", "ghosts", "extend", "reach", "traversals", "abstraction", "skip")
	p := parser{
		spec: &Definition{
			Name:   root.Get("name").TextOr(strings.TrimSuffix(filepath.Base(file), filepath.Ext(file))),
			Source: data,
		},
		relations:  map[string]*Relation{},
		predicates: map[string]*Predicate{},
		conditions: map[*Relation][]yamlnode.Node{},
	}
	p.ghosts(root.Get("ghosts"))
	for _, e := range names(root.Get("extend")) {
		p.relation(e)
	}
	keyField := fieldOr(root.Get("key-field"), "key")
	for _, e := range names(root.Get("reach")) {
		p.predicate(e, keyField)
	}
	for _, e := range names(root.Get("traversals")) {
		p.traversal(e)
	}
	if n := root.Get("abstraction"); n.Present() {
		p.abstraction(n)
	} else if len(p.spec.Traversals) == 0 {
		root.Errorf(`the spec has no "traversals", so it would check nothing`)
	}
	for _, n := range root.Get("skip").Items() {
		p.spec.Skip = append(p.spec.Skip, Skip{n.Text(), n.Where()})
	}
	if err := root.Err(); err != nil {
		return nil, err
	}
	p.spec.rules = p.spec.usedRules()
	return &Spec{p.spec}, nil
}

// names returns the entries of a mapping whose names the user chooses.
func names(n yamlnode.Node) []yamlnode.Entry {
	entries := n.Entries()
	if len(entries) > maxNames {
		entries[maxNames].Key.Errorf("there are more than the limit of %d names here", maxNames)
		return nil
	}
	return entries
}

func (p *parser) ghosts(n yamlnode.Node) {
	p.spec.Ghosts = map[string]string{}
	for _, e := range names(n) {
		p.spec.Ghosts[field(e.Key)] = field(e.Value)
	}
	for _, e := range names(n) {
		if source := p.spec.Ghosts[e.Name]; p.spec.Ghosts[source] != "" {
			e.Value.Errorf("%q is a ghost itself, and a ghost must shadow a real field", source)
		}
	}
}

func (p *parser) newRelation(name string, rules []extend.Rule) *Relation {
	r := &Relation{Name: name, Rules: rules, id: len(p.spec.relations)}
	p.spec.relations = append(p.spec.relations, r)
	return r
}

func (p *parser) relation(e yamlnode.Entry) {
	r := p.newRelation(e.Name, nil)
	p.relations[e.Name] = r
	for _, n := range e.Value.Items() {
		for _, rule := range rules(n) {
			p.rules++
			if p.rules > maxRules {
				n.Errorf("the spec has more than the limit of %d rules", maxRules)
				return
			}
			r.Rules = append(r.Rules, rule)
			p.conditions[r] = append(p.conditions[r], n.Get("if"))
		}
	}
	if len(r.Rules) == 0 {
		e.Key.Errorf("the relation %q has no rules", e.Name)
	}
}

func (p *parser) predicate(e yamlnode.Entry, keyField string) {
	e.Value.Members("root", "along", "key-field")
	pred := &Predicate{
		Name:     e.Name,
		Root:     e.Value.Get("root").Text(),
		KeyField: fieldOr(e.Value.Get("key-field"), keyField),
		Along:    lookup(e.Value.Get("along"), "relation", p.relations),
	}
	if pred.Along == nil {
		return
	}
	startsAt(e.Value.Get("along"), pred.Along, pred.KeyField)
	for ghost := range p.spec.Ghosts {
		pred.ReadsGhosts = pred.ReadsGhosts || pred.Along.reads(ghost)
	}
	pred.Like = pred
	for _, earlier := range p.predicates {
		if earlier.Like == earlier && p.spec.equivalent(earlier, pred) {
			pred.Like = earlier
		}
	}
	p.predicates[e.Name] = pred
}

// startsAt rejects a relation that cannot leave its first location, since
// every check of it would pass.
func startsAt(n yamlnode.Node, r *Relation, keyField string) {
	if !slices.ContainsFunc(r.Rules, func(rule extend.Rule) bool { return rule.From.Matches(keyField) }) {
		n.Errorf(`the relation %q has no rule from %q, where every search starts; "key-field" renames it`, r.Name, keyField)
	}
}

func (p *parser) traversal(e yamlnode.Entry) {
	n := e.Value
	n.Members("extend", "reach", "scope", "base", "key", "fields")
	t := &Traversal{
		ID:            len(p.spec.Traversals),
		Name:          e.Name,
		Extend:        lookup(n.Get("extend"), "relation", p.relations),
		Reach:         lookup(n.Get("reach"), "predicate", p.predicates),
		PerTraversal:  n.Get("scope").OneOf("scope", "execution", "traversal") == 1,
		FromOperation: n.Get("base").OneOf("base", "traversal", "operation") == 1,
		JustAbove:     n.Get("key").OneOf("kind of key", "exact", "just-above") == 1,
	}
	for _, f := range names(n.Get("fields")) {
		claim := OwnKey + Claim(f.Value.OneOf("claim", "own-key", "any-key"))
		t.Fields = append(t.Fields, FieldClaim{pattern(f.Key), claim})
		if p.spec.Ghosts[f.Name] != "" {
			f.Key.Errorf("%q is a ghost, which no traversal can read", f.Name)
		}
	}
	if n.Err() != nil {
		return
	}
	p.checkTraversal(n, t)
	t.Extra = p.newRelation(t.Extend.Name, t.Extend.Beyond(t.Reach.Along, nil))
	t.ExtraWithoutGhosts = len(t.Extra.Beyond(t.Reach.Along, p.spec.Ghosts)) > 0
	p.spec.Traversals = append(p.spec.Traversals, t)
}

// checkTraversal rejects a traversal that no code could make.
func (p *parser) checkTraversal(n yamlnode.Node, t *Traversal) {
	for i, rule := range t.Extend.Rules {
		if rule.If.Op != 0 && rule.If.Field != string(rule.From) {
			p.conditions[t.Extend][i].Errorf(
				`the traversal %q would decide on %q after reading %q: `+
					`in a relation that a traversal uses, a condition tests the field in "from"`,
				t.Name, rule.If.Field, rule.From)
		}
	}
	for _, ghost := range slices.Sorted(maps.Keys(p.spec.Ghosts)) {
		if t.Extend.reads(ghost) {
			n.Get("extend").Errorf("the relation %q reads the ghost %q, which no traversal can", t.Extend.Name, ghost)
		}
	}
	if t.Reach.ReadsGhosts && !t.PerTraversal {
		n.Get("reach").Errorf(`the predicate %q reads a ghost, so the traversal %q needs "scope: traversal"`, t.Reach.Name, t.Name)
	}
	startsAt(n.Get("extend"), t.Extend, t.Reach.KeyField)
}

func (p *parser) abstraction(n yamlnode.Node) {
	n.Members("reach", "absent-if", "present-if", "value")
	flag := func(name string) Flag {
		f, mark := strings.CutSuffix(fieldOr(n.Get(name), ""), ".mark")
		return Flag{f, mark}
	}
	p.spec.Abstraction = &Abstraction{
		Reach:     lookup(n.Get("reach"), "predicate", p.predicates),
		AbsentIf:  flag("absent-if"),
		PresentIf: flag("present-if"),
		Value:     fieldOr(n.Get("value"), ""),
	}
}

// lookup returns what the name at n defines, or nil.
func lookup[T any](n yamlnode.Node, what string, defined map[string]*T) *T {
	name := n.Text()
	if defined[name] == nil {
		n.Errorf("the %s %q is not defined%s", what, name, suggest.Hint(name, slices.Sorted(maps.Keys(defined))))
	}
	return defined[name]
}
