package draft

// This file reads the methods of a type that is no map, which is tested through them.

import (
	"cmp"
	"fmt"
	"go/types"
	"slices"
	"strings"
)

// An ownMethod is a method in the form that forepasstest.Methods takes.
type ownMethod struct {
	name    string
	text    string // the function, whose parameters are ints or bools
	arity   int
	retried bool // it is called until it succeeds
}

// ownSetups returns the distinct setups of a constructor for a test of its type's own methods.
// The first is small enough for a scenario to fill it.
func ownSetups(c *constructor, names *namer) []*setup {
	var all []*setup
	for filling := range fillings {
		for _, size := range []string{tightSize, sizes[0], sizes[1]} {
			coder := &coder{guess: guess{size: size, filling: filling}, structure: c.made, names: names}
			s := coder.ownSetup()
			coder.finish(s, c)
			if s.call != "" && len(s.own) > 0 && !slices.ContainsFunc(all, func(other *setup) bool { return other.call == s.call }) {
				all = append(all, s)
			}
		}
	}
	return all
}

func (c *coder) ownSetup() *setup {
	s := &setup{filling: c.filling, mutex: c.names.ref("sync", "Mutex")}
	methods := c.ownMethods()
	single := c.singleCallers(methods)
	for _, caller := range single {
		s.notes = append(s.notes, turnsNote(caller))
	}
	for _, m := range methods {
		own, reason := c.wrap(m, m.lockAmong(single))
		reason = cmp.Or(m.objection(c.structure), reason)
		if reason != "" {
			s.notes = append(s.notes, leftOut(m.name, reason))
			continue
		}
		s.own = append(s.own, own)
	}
	return s
}

// ownMethods returns those that the structure's users call: the exported ones and, if the type
// itself is unexported, the others that are not internal to it.
func (c *coder) ownMethods() []method {
	var all []method
	for selection := range methodSet(c.structure).Methods() {
		obj := selection.Obj()
		isOffered := !c.structure.Obj().Exported() && c.names.sees(obj) && !c.names.declared.isInternal(obj, c.structure)
		if obj.Exported() || isOffered {
			all = append(all, method{name: obj.Name(), signature: selection.Type().(*types.Signature), declaration: c.names.declared.of(obj)})
		}
	}
	return all
}

const isLeftOut = " is left out: "

func leftOut(method, reason string) string { return method + isLeftOut + reason + "." }

// objection returns why a method of t should not be held to taking effect at one moment
// beside other calls, or "".
func (m method) objection(t *types.Named) string {
	isSize := hasWord(m.name, "len length size empty full free available remaining") ||
		hasWord(m.name, "count") && !mentions(t.Obj().Name(), "count") ||
		hasWord(m.name, "depth height num used pending queued backlog waiting waiters stats metrics") && m.signature.Params().Len() == 0
	isBulk := hasWord(m.name, "clear reset drain purge flush all many batch string") ||
		slices.ContainsFunc(typesOf(m.signature.Results()), isCollection)
	switch {
	case startsWith(m.name, "close stop dispose destroy shut shutdown cancel terminate kill") || named(m.name, "free") ||
		named(m.name, "release") && !hasMethodWith(t, "acquire"):
		return "it ends the instance's life"
	case startsWith(m.name, "init start run serve listen dial connect open save print dump marshal unmarshal"):
		return "it is named as no operation of a structure"
	case named(m.name, "lock", "unlock", "rlock", "runlock", "trylock", "tryrlock", "rlocker"):
		return "it is for a caller that holds the lock"
	case hasWord(m.name, "unsafe unsync unlocked") || mentions(m.name, "nolock", "withoutlock") ||
		strings.HasSuffix(m.name, "Locked") && !startsWith(m.name, "is"):
		return "it is named as not for concurrent use"
	case m.disclaimer(true) != "":
		return m.disclaimer(true)
	case (isSize || isBulk) && !m.locks():
		return "it is about the whole content and takes no lock, so it may not be meant to be atomic"
	default:
		return ""
	}
}

func hasMethodWith(t *types.Named, words string) bool {
	for m := range methodSet(t).Methods() {
		if hasWord(m.Obj().Name(), words) {
			return true
		}
	}
	return false
}

// wrap returns a method as a function that can be called with generated arguments, and whose
// results can be compared, or else why there is none. It holds the named lock, if any.
func (c *coder) wrap(m method, lock string) (own *ownMethod, reason string) {
	params, args, reason := c.ownArguments(m.signature)
	if reason != "" {
		return nil, reason
	}
	results, reason := c.ownResults(m.signature)
	if reason != "" {
		return nil, reason
	}
	// A method that tries may fail only because another call is under way.
	success := slices.Index(results.types, "bool")
	own = &ownMethod{name: m.name, arity: len(params), retried: startsWith(m.name, "try") && success >= 0 && !m.locks()}

	call := "m." + m.name + "(" + strings.Join(args, ", ") + ")"
	assign := strings.Join(results.vars, ", ") + " := " + call
	leave := "return " + strings.Join(results.exprs, ", ")
	var body string
	switch {
	case own.retried:
		const format = "\nfor {\nif %s; %s {\n%s\n}\n%s()\n}\n"
		body = fmt.Sprintf(format, assign, results.vars[success], leave, c.names.ref("runtime", "Gosched"))
	case len(results.vars) == 0:
		body = call
	case slices.Equal(results.vars, results.exprs):
		body = "return " + call
	default:
		body = "\n" + assign + "\n" + leave + "\n"
	}
	if lock != "" {
		body = fmt.Sprintf("\n%s.Lock()\ndefer %[1]s.Unlock()\n%s\n", lock, strings.TrimSpace(body))
	}
	own.text = fmt.Sprintf("func(%s) (%s) { %s }", strings.Join(params, ", "), strings.Join(results.types, ", "), body)
	if !strings.Contains(body, "\n") && takesGenerated(m.signature) && len(params) == m.signature.Params().Len() {
		own.text = "m." + m.name
	}
	return own, ""
}

// A resultList has an entry in each member for each result of a method.
type resultList struct {
	vars  []string // that the method's results are assigned to
	exprs []string // that its function returns
	types []string // of those
}

// ownResults returns what a method's function makes of its results, or else why it cannot.
func (c *coder) ownResults(s *types.Signature) (results resultList, reason string) {
	for i, t := range typesOf(s.Results()) {
		name := fmt.Sprint("r", i)
		typ, expr := "int", c.decode(name, t)
		if isPlain(t, deepest) && c.names.spells(t) {
			typ, expr = c.names.typ(t), name
		}
		if expr == "" || isTime(t) || isAddress(t) {
			return resultList{}, fmt.Sprintf("it returns %s, which cannot be compared between instances", brief(t))
		}
		results.vars = append(results.vars, name)
		results.exprs = append(results.exprs, expr)
		results.types = append(results.types, typ)
	}
	return results, ""
}

// takesGenerated reports whether a function can be given ints and bools as they are.
func takesGenerated(s *types.Signature) bool {
	return !slices.ContainsFunc(typesOf(s.Params()), func(t types.Type) bool { return !isInt(t) && !isBool(t) && !isAny(t) })
}

// ownArguments returns the parameters of a method's function and the arguments that it passes
// on, or else why it cannot. A variadic method gets one element, or no options.
func (c *coder) ownArguments(s *types.Signature) (params, args []string, reason string) {
	for i, t := range typesOf(s.Params()) {
		optional := s.Variadic() && i == s.Params().Len()-1
		if optional {
			t = t.(*types.Slice).Elem()
		}
		name := "v"
		if len(params) > 0 {
			name += fmt.Sprint(len(params) + 1)
		}
		arg := c.value(name, t)
		switch {
		case optional && (arg == "" || len(params) > 0):
		case is(t, "context.Context"):
			args = append(args, c.names.ref("context", "Background")+"()")
		case isTime(t) || isNumber(t) && mentions(s.Params().At(i).Name(), "timeout", "ttl", "deadline", "expir"):
			return nil, nil, "what it does depends on the time"
		case isBool(t):
			params, args = append(params, name+" bool"), append(args, name)
		case arg == "":
			return nil, nil, fmt.Sprintf("it takes %s, which cannot be made up", brief(t))
		default:
			params, args = append(params, name+" int"), append(args, arg)
		}
	}
	return params, args, ""
}

// brief names a type for a person.
func brief(t types.Type) string {
	if _, ok := t.Underlying().(*types.Signature); ok {
		return "a function"
	}
	return types.TypeString(t, (*types.Package).Name)
}
