package workload

import (
	"context"
	"math/rand/v2"
	"sync"

	"github.com/forepass/forepass/internal/journal"
	"github.com/forepass/forepass/trace/record"
)

// A Load is a long random workload, generated as it runs.
type Load struct {
	Seed    uint64
	Threads int
	Ops     int // for each thread
	Keys    int
}

// Stream returns the source of one thread's operations. Threads count from 0.
func (l Load) Stream(in *Instance, thread int) func() Op {
	g := NewGenerator(in, rand.New(rand.NewPCG(l.Seed, uint64(thread))))
	g.values = thread * l.Ops
	return func() Op { return g.Any(l.Keys) }
}

// RunFree runs the load on real goroutines, until it ends or ctx does.
func (l Load) RunFree(ctx context.Context, build func(*record.Thread) Ops, sink journal.Sink) error {
	j := journal.New(sink, journal.Options{Jitter: true})
	ops := build((*record.Thread)(j.Thread()))
	in := ops.Instance()
	var done sync.WaitGroup
	start := make(chan struct{})
	for i := range l.Threads {
		t, next := j.Thread(), l.Stream(in, i)
		done.Go(func() {
			<-start
			for n := 0; n < l.Ops && ctx.Err() == nil; n++ {
				in.Run(t, next())
			}
		})
	}
	close(start)
	done.Wait()
	if err := j.Close(); err != nil {
		return err
	}
	return ctx.Err()
}
