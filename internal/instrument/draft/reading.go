package draft

import (
	"cmp"
	"fmt"
	"go/types"
	"slices"
	"strconv"
	"strings"

	"github.com/forepass/forepass/internal/engine/mapop"
)

// A role is a field of PlainOps.
type role struct {
	kind *mapop.Kind
	mapop.Func
}

func roles() (all []role) {
	for _, kind := range mapop.Kinds {
		for _, f := range kind.Funcs {
			all = append(all, role{kind, f})
		}
	}
	return all
}

// rank returns the place of a method's name among those that are usual for the role,
// or -1.
func (r role) rank(method string) int {
	return slices.Index(strings.Fields(r.Methods), strings.ToLower(method))
}

// resembles reports whether a method that is named for one role may have the other, as
// an Add may overwrite and a Set may not.
func (r role) resembles(other role) bool {
	return r.kind.Change == other.kind.Change && (r.kind.When == mapop.IfMatches) == (other.kind.When == mapop.IfMatches)
}

// params returns the names of the parameters of the role's function.
func (r role) params() []string {
	if !r.kind.TakesKey() {
		return nil
	}
	params := []string{"k"}
	if r.kind.When == mapop.IfMatches {
		params = append(params, "old")
	}
	if r.kind.Change == mapop.Store && !r.NoValue {
		params = append(params, "v")
	}
	return params
}

// A reading is one thing that a method may mean.
type reading struct {
	role
	method  string
	key     types.Type
	negated bool   // the method's boolean is the opposite of the role's
	keyOnly bool   // the method takes no value
	text    string // the function for the role
}

func (r *reading) looksUp() bool { return r.kind.Change == mapop.Keep && !r.isWide() }

func (r *reading) adds() bool { return r.kind.Change == mapop.Store && r.kind.When != mapop.IfMatches }

// A method is one of a structure.
type method struct {
	name      string
	signature *types.Signature
	role      role // the first that it is named for, in a map
	declaration
}

// allRoles returns the fields of PlainOps, in their order.
func allRoles() []role { return append(roles(), wideRoles()...) }

// methods returns those of the structure that are named for a role, in the order of the roles
// and of their usual names.
func (c *coder) methods() []method {
	set := methodSet(c.structure)
	var all []method
	for _, r := range allRoles() {
		start := len(all)
		for selection := range set.Methods() {
			obj := selection.Obj()
			isNew := !slices.ContainsFunc(all, func(m method) bool { return m.name == obj.Name() })
			// A helper such as len or reset is likely to need the caller to hold a lock.
			isHelper := r.isWide() && !obj.Exported()
			if isNew && r.rank(obj.Name()) >= 0 && c.names.sees(obj) && !isHelper && !c.names.declared.isInternal(obj, c.structure) {
				all = append(all, method{obj.Name(), selection.Type().(*types.Signature), r, c.names.declared.of(obj)})
			}
		}
		slices.SortStableFunc(all[start:], func(a, b method) int { return cmp.Compare(r.rank(a.name), r.rank(b.name)) })
	}
	return all
}

// readings returns those of the structure's methods, one by one, and a note for each that is
// not for concurrent use, or is an operation on many keys that has none. A type is read as a set
// if nothing adds a key with a value.
func (c *coder) readings() (all []*reading, notes []string) {
	methods := c.methods()
	isSet := !slices.ContainsFunc(methods, func(m method) bool {
		return !m.role.isWide() && slices.ContainsFunc(c.readingsOf(m, false), (*reading).adds)
	})
	for _, m := range methods {
		disclaimer := m.disclaimer(m.role.kind == mapop.Len)
		switch {
		// What is said of an operation that locks its key is likely to be about the value.
		case disclaimer != "" && (m.role.isWide() || !m.locks()):
			notes = append(notes, leftOut(m.name, disclaimer))
		case m.role.isWide():
			wide := c.wideReadings(m, isSet)
			if wide == nil {
				notes = append(notes, leftOut(m.name, "its parameters and results do not fit "+m.role.Field))
			}
			all = append(all, wide...)
		default:
			all = append(all, c.readingsOf(m, isSet)...)
		}
	}
	return all, notes
}

// readingsOf returns those of a method, the likeliest first: the roles that it is named
// for come before those that resemble them, and those that use its results before the rest.
func (c *coder) readingsOf(m method, isSet bool) []*reading {
	var usual, others, resultless []*reading
	for _, r := range roles() {
		usesValue := r.kind.Result == mapop.Value || len(r.params()) > 1 && r.kind.Result != mapop.Nothing
		if !r.resembles(m.role) || isSet && usesValue || !isSet && r.NoValue {
			continue
		}
		as := c.read(m, &reading{role: r, keyOnly: isSet})
		if as == nil {
			continue
		}
		opposite := c.read(m, &reading{role: r, keyOnly: isSet, negated: true})
		switch {
		case r.rank(m.name) >= 0 && (r.kind.Result != mapop.Nothing || r.kind.Change == mapop.Store):
			usual = append(usual, as)
		case r.kind.Result == mapop.Nothing:
			resultless = append(resultless, as)
		default:
			others = append(others, as)
		}
		if opposite != nil {
			others = append(others, opposite)
		}
	}
	// A value says more than whether there was one.
	slices.SortStableFunc(usual, func(a, b *reading) int { return cmp.Compare(b.kind.Result, a.kind.Result) })
	return slices.Concat(usual, others, resultless)
}

// read completes a reading. It returns nil if the method's types do not allow it.
func (c *coder) read(m method, r *reading) *reading {
	r.method = m.name
	params := r.params()
	passed := params
	if r.keyOnly && len(params) > 1 {
		params, passed = []string{"k", "_"}, []string{"k"}
	}
	args := c.arguments(m.signature, passed, r)
	if args == nil {
		return nil
	}
	call := "m." + m.name + "(" + strings.Join(args, ", ") + ")"
	body := c.body(call, m.signature.Results(), r)
	if body == "" {
		return nil
	}
	results := map[mapop.Result]string{mapop.Held: "bool", mapop.Value: "(int, bool)"}[r.kind.Result]
	if strings.Contains(body, "\n") {
		body = "\n" + body + "\n"
	}
	r.text = fmt.Sprintf("func(%s int) %s { %s }", strings.Join(params, ", "), results, body)

	// The method itself will do if the function adds nothing to it.
	takesInts := !m.signature.Variadic() && slices.Equal(args, params) &&
		!slices.ContainsFunc(slices.Collect(m.signature.Params().Variables()), func(p *types.Var) bool { return !isInt(p.Type()) })
	if takesInts && (body == "return "+call || body == call && m.signature.Results().Len() == 0) {
		r.text = "m." + m.name
	}
	return r
}

// arguments converts the named ints to a method's parameters, guesses its others, and
// sets the type of the reading's key. It returns nil if that cannot be done.
func (c *coder) arguments(s *types.Signature, names []string, r *reading) []string {
	var args []string
	for i := range s.Params().Len() {
		p := s.Params().At(i)
		t := p.Type()
		if s.Variadic() && i == s.Params().Len()-1 {
			if len(names) == 0 {
				break
			}
			t = t.(*types.Slice).Elem()
		}
		arg := c.setting(p.Name(), t)
		switch {
		case arg != "":
		case r.kind.Change == mapop.Keep && s.Params().Len() > 1 && isDestination(p):
			arg = "nil"
		case len(names) > 0 && names[0] == "k":
			r.key = t
			arg = c.key(t)
			names = names[1:]
		case len(names) > 0:
			arg = c.value(names[0], t)
			names = names[1:]
		case isNumber(t) && !r.keyOnly && r.adds():
			arg = "1" // a cost or a weight
		case isBool(t):
			arg = strconv.FormatBool(c.filling >= literals) // an option, or the value of a key that is in a set
		}
		args = append(args, arg)
	}
	if len(names) > 0 || slices.Contains(args, "") {
		return nil
	}
	return args
}

// isDestination reports whether a parameter is named as a slice that a result is appended to.
func isDestination(p *types.Var) bool {
	_, isSlice := p.Type().Underlying().(*types.Slice)
	return isSlice && hasWord(p.Name(), "dst dest destination buf buffer out into scratch")
}

// An outcome is the results of a method, sorted by what they tell.
type outcome struct {
	vars   []string // for each result got, ok, err, or _ if it tells nothing
	number string   // an expression for the int in got, or ""
}

func (c *coder) outcome(results *types.Tuple) outcome {
	var o outcome
	for result := range results.Variables() {
		name := "_"
		switch t := result.Type(); {
		case isBool(t) && !o.has("ok"):
			name = "ok"
		case is(t, "error") && !o.has("err"):
			name = "err"
		case o.number == "":
			o.number = c.decode("got", t)
			if o.number != "" {
				name = "got"
			}
		}
		o.vars = append(o.vars, name)
	}
	return o
}

func (o outcome) has(name string) bool { return slices.Contains(o.vars, name) }

// assign returns a statement that keeps the named results of the call.
func (o outcome) assign(call string, keep ...string) string {
	vars := slices.Clone(o.vars)
	for i, name := range vars {
		if !slices.Contains(keep, name) {
			vars[i] = "_"
		}
	}
	return strings.Join(vars, ", ") + " := " + call
}

// body returns the statements that make a call and return what the reading's role does.
// It returns "" if the results do not tell that.
func (c *coder) body(call string, results *types.Tuple, r *reading) string {
	o := c.outcome(results)
	if r.kind.Result == mapop.Nothing {
		switch {
		case r.negated:
			return ""
		case o.has("err") && r.kind.Change == mapop.Store: // that of a removal may mean "absent"
			return "if " + o.assign(call, "err") + "; err != nil {\npanic(err)\n}"
		default:
			return call
		}
	}

	// The condition is told by a boolean, or else by an error, or else by a value.
	var teller, held string
	switch {
	case o.has("ok") && r.negated:
		teller, held = "ok", "!ok"
	case o.has("ok"):
		teller, held = "ok", "ok"
	case r.negated:
		return ""
	case o.has("err"):
		teller, held = "err", "err == nil"
	case o.has("got"):
		teller, held = "got", o.number+" != 0"
	default:
		return ""
	}
	switch {
	case r.kind.Result == mapop.Held && len(o.vars) == 1:
		return "return " + strings.Replace(held, teller, call, 1)
	case r.kind.Result == mapop.Held:
		return o.assign(call, teller) + "\nreturn " + held
	case !o.has("got"):
		return ""
	case slices.Equal(o.vars, []string{o.number, held}):
		return "return " + call
	default:
		return o.assign(call, "got", teller) + "\nreturn " + o.number + ", " + held
	}
}
