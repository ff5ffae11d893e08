package nodeview

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/forepass/forepass/extend"
	"github.com/forepass/forepass/trace"
)

// Keys translates between a test's keys, the key fields of nodes, and the keys
// of the trace.
//
// A structure may order its keys by a hash or by any function, and a sentinel's
// key may look like a real one. So nothing is assumed of them: keys are added to
// a new instance one by one, to see what each leaves in a node and where that
// node goes. A key of the trace is a rank in that order, from 1.
//
// The nodes of a new instance all count as sentinels, though some may hold keys that it
// starts with. No scenario has those, so only their order among the test's keys matters:
//
//	nodes in order   head  0     a  x    y    b  z    tail
//	trace's keys     -inf  -inf  1  1.5  1.67 2  inf  inf
type Keys struct {
	byText    map[string]int         // the test's key, by the text of a node's key field
	rank      map[string]trace.Value // the trace's key, by the same
	ranked    []int                  // the test's keys, in order; nil until Rank
	sentinels []trace.Value          // the trace's key, by the index of a sentinel
	seen      int                    // nodes that Learn has accounted for
}

func (k *Keys) of(text string) trace.Value { return k.rank[text] }

func (k *Keys) sentinel(index int) trace.Value {
	if index < len(k.sentinels) {
		return k.sentinels[index]
	}
	return trace.Value{}
}

// Key returns the test's key of that rank, and reports false if there is none.
func (k *Keys) Key(rank int) (int, bool) {
	if k.ranked == nil {
		return rank, true // still learning
	}
	if rank < 1 || rank > len(k.ranked) {
		return 0, false
	}
	return k.ranked[rank-1], true
}

// Legend explains the ranks, and is empty if each is its own key.
func (k *Keys) Legend() string {
	if slices.IsSorted(k.ranked) {
		return ""
	}
	return fmt.Sprintf("The structure has its own order of keys, so they are shown by rank: "+
		"1 to %d stand for the test's keys %s.",
		len(k.ranked), strings.Trim(fmt.Sprint(k.ranked), "[]"))
}

// Learn notes what adding the test's key has left in v.
func (k *Keys) Learn(v *View, key int) error {
	fresh := v.nodes[max(k.seen, v.sentinels):]
	k.seen = len(v.nodes)
	var texts []string
	for _, n := range fresh {
		if k.byText[n.key] == 0 && !slices.Contains(texts, n.key) {
			texts = append(texts, n.key)
		}
	}
	if len(texts) > 1 { // an external tree copies a sentinel's key
		texts = slices.DeleteFunc(texts, v.startsWith)
	}
	if len(texts) == 0 && v.startsWith(strconv.Itoa(key)) {
		return nil // it gets no rank
	}
	if len(texts) != 1 {
		return fmt.Errorf("adding the key %d linked %d nodes with %d new keys, and there should be one. "+
			"The structure must start without that key, and the mapping must name its links and its key",
			key, len(fresh), len(texts))
	}
	if k.byText == nil {
		k.byText = map[string]int{}
	}
	k.byText[texts[0]] = key
	return nil
}

// startsWith reports whether the key field of a sentinel has that text.
func (v *View) startsWith(text string) bool {
	return slices.ContainsFunc(v.nodes[:v.sentinels], func(n *node) bool { return n.key == text })
}

// Rank ends the learning, by walking v in the spec's order.
func (k *Keys) Rank(v *View) error {
	k.rank = map[string]trace.Value{}
	k.sentinels = make([]trace.Value, v.sentinels)
	var ranked []int
	others := 0 // nodes since the last of the test's keys
	for _, n := range v.inOrder() {
		key := k.byText[n.key]
		switch {
		case n.index < v.sentinels || key == 0:
			others++
			k.rankOther(n, len(ranked), others)
		case !slices.Contains(ranked, key):
			others = 0
			ranked = append(ranked, key)
			k.rank[n.key] = trace.Of(len(ranked))
		}
	}
	if len(ranked) < len(k.byText) {
		return fmt.Errorf("after %d keys were added one by one, the links that spec %s orders by lead to %d of them. "+
			"Either the mapping is wrong, or the structure loses keys without any concurrency",
			len(k.byText), v.spec.Name, len(ranked))
	}
	for i, n := range v.nodes[:v.sentinels] {
		if k.sentinels[i].IsNull() { // it is not in the order, though a copy may be
			k.sentinels[i] = trace.Inf(1)
			if k.byText[n.key] == 0 && n.key != "" {
				k.rank[n.key] = cmp.Or(k.rank[n.key], trace.Inf(1))
				k.sentinels[i] = k.rank[n.key]
			}
		}
	}
	k.ranked = ranked
	return nil
}

// rankOther gives a key to a node that has none of the test's. It comes after that many of
// those, and is the nth such node since.
func (k *Keys) rankOther(n *node, after, nth int) {
	var key trace.Value
	switch after {
	case 0:
		key = trace.Inf(-1)
	case len(k.byText):
		key = trace.Inf(1)
	default:
		key = cmp.Or(k.rank[n.key], trace.Float(float64(after)+float64(nth)/float64(nth+1)))
	}
	if n.index < len(k.sentinels) {
		k.sentinels[n.index] = key
	}
	if k.byText[n.key] == 0 && n.key != "" {
		k.rank[n.key] = cmp.Or(k.rank[n.key], key)
	}
}

// inOrder returns the nodes from the smallest key to the greatest. If the spec
// has no order, that of their creation will do.
func (v *View) inOrder() (order []*node) {
	smaller, greater := v.spec.Sides()
	if smaller == nil && greater == nil {
		return v.nodes
	}
	seen := map[*node]bool{nil: true}
	var visit func(n *node)
	follow := func(n *node, links []extend.Pattern) {
		for _, p := range links {
			if c := n.cell(firstOf(p)); c != nil {
				visit(c.target)
			}
		}
	}
	visit = func(n *node) {
		if !seen[n] {
			seen[n] = true
			follow(n, smaller)
			order = append(order, n)
			follow(n, greater)
		}
	}
	for i, r := range v.roots {
		if r.name == v.spec.Predicates()[0].Root {
			visit(v.nodes[i])
		}
	}
	return order
}
