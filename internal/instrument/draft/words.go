package draft

// This file has what the names of types and methods suggest.

import (
	"regexp"
	"slices"
	"strings"
)

// named reports whether a Go name is one of the words, whatever its case.
func named(name string, words ...string) bool { return slices.Contains(words, strings.ToLower(name)) }

// mentions reports whether a Go name contains one of the words.
func mentions(name string, words ...string) bool {
	return slices.ContainsFunc(words, func(w string) bool { return strings.Contains(strings.ToLower(name), w) })
}

var word = regexp.MustCompile(`[A-Z]?[a-z]+`)

// hasWord reports whether one of the words, which are separated by spaces, is a whole part of
// a Go name. String mentions "ring", and does not have it.
func hasWord(name, words string) bool {
	list := strings.Fields(words)
	return named(name, list...) || slices.ContainsFunc(word.FindAllString(name, -1), func(w string) bool { return named(w, list...) })
}

// startsWith is hasWord for the first part of a name.
func startsWith(name, words string) bool {
	return named(word.FindString(name), strings.Fields(words)...)
}

func namedAsMap(typeName string) bool {
	return mentions(typeName, "map", "cache", "table", "dict") || hasWord(typeName, "set index")
}

// namedAsOther reports whether a type has the name of a structure that is no map.
func namedAsOther(typeName string) bool {
	const others = "queue fifo lifo deque stack ring buffer heap counter adder gauge register pool semaphore mailbox"
	return hasWord(typeName, others) && !namedAsMap(typeName)
}

// usualMethods are the words of methods that mark a type as a structure, whatever its name.
const usualMethods = "push pop enqueue dequeue offer poll inc incr increment acquire"
