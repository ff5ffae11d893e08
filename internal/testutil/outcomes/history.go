package outcomes

import "fmt"

// Histories gathers the calls and returns of runs, where no step is taken for that.
type Histories struct{ runs []*History }

// A History has each thread's results, and for each call the returns that came before it.
type History struct {
	threads [4]string
	returns [4]int
}

// Begin returns the history of a new run.
func (all *Histories) Begin() *History {
	all.runs = append(all.runs, new(History))
	return all.runs[len(all.runs)-1]
}

// Call notes that a thread begins an operation.
func (h *History) Call(thread int) { h.threads[thread] += fmt.Sprint(h.returns) }

// Return notes that a thread ends one.
func (h *History) Return(thread, result int) {
	h.threads[thread] += fmt.Sprint(result)
	h.returns[thread]++
}

// Set returns those of the runs.
func (all *Histories) Set() Set {
	set := Set{}
	for _, h := range all.runs {
		set.Add(h.threads)
	}
	return set
}
