package workload

import (
	"cmp"
	"context"
	"fmt"
	"iter"
	"math/rand/v2"
	"runtime/debug"
	"sync/atomic"
	"time"

	"github.com/forepass/forepass/internal/run/journal"
	"github.com/forepass/forepass/internal/run/sched"
	"github.com/forepass/forepass/trace"
	"github.com/forepass/forepass/trace/record"
)

// A Load is a long random workload, generated as it runs.
type Load struct {
	Seed uint64
	Bounds
}

// Stream yields one thread's operations, until ctx ends. Threads count from 0.
func (l Load) Stream(ctx context.Context, in *Instance, thread int) iter.Seq[Op] {
	return func(yield func(Op) bool) {
		g := NewGenerator(in, rand.New(rand.NewPCG(l.Seed, uint64(thread)+1)))
		g.values = thread * l.Ops // so that no two threads store the same
		for range l.Ops {
			if ctx.Err() != nil || !yield(g.Any(l.Keys)) {
				return
			}
		}
	}
}

// untilError returns a context that ends when the sink fails, after which there
// is no point in going on.
func untilError(ctx context.Context, sink journal.Sink) (context.Context, journal.Sink) {
	guarded := &guardedSink{Sink: sink}
	ctx, guarded.cancel = context.WithCancel(ctx)
	return ctx, guarded
}

// A guardedSink calls cancel when its sink fails.
type guardedSink struct {
	journal.Sink
	cancel func()
}

func (s *guardedSink) Add(events ...trace.Event) error {
	err := s.Sink.Add(events...)
	if err != nil {
		s.cancel()
	}
	return err
}

// Run runs the load under a random schedule that the seed determines. Neither
// it nor RunFree flushes the sink.
func (l Load) Run(ctx context.Context, build Build, sink journal.Sink) error {
	s := sched.New(sched.Options{
		Strategy: &sched.Random{Rand: rand.New(rand.NewPCG(l.Seed, 0))},
		MaxSteps: max(sched.DefaultMaxSteps, 16*l.Threads*min(l.Keys, l.Threads*l.Ops)),
		NoTurns:  true,
	})
	defer s.Stop()
	ctx, sink = untilError(ctx, sink)
	j := journal.New(sink, journal.Options{Scheduler: s})
	outcome, err := schedule(s, j, build, Scenario{}, l.Threads, func(in *Instance, thread int) iter.Seq[Op] {
		return l.Stream(ctx, in, thread)
	})
	if outcome.Trouble != nil {
		return outcome.Trouble
	}
	return cmp.Or(err, ctx.Err())
}

// RunFree runs the load on real goroutines. It gives up on them if one panics,
// or if no operation ends for the time patience.
func (l Load) RunFree(ctx context.Context, build Build, sink journal.Sink, patience time.Duration) error {
	ctx, sink = untilError(ctx, sink)
	j := journal.New(sink, journal.Options{Jitter: true})
	main := j.Thread()
	workers := newThreads(j, l.Threads)
	in := build((*record.Thread)(main))
	if err := in.CanGenerate(); err != nil {
		return err
	}
	var progress atomic.Int64
	start := make(chan struct{})
	ended := make(chan error, l.Threads)
	for i, t := range workers {
		go func() {
			err := fmt.Errorf("thread %d called runtime.Goexit", t.ID())
			defer func() {
				if v := recover(); v != nil {
					err = fmt.Errorf("panic: thread %d panicked: %v\n%s", t.ID(), v, debug.Stack())
				}
				ended <- err
			}()
			<-start
			for op := range l.Stream(ctx, in, i) {
				in.Run(t, op)
				progress.Add(1)
			}
			err = nil
		}()
	}
	close(start)
	runErr := await(ended, l.Threads, &progress, patience)
	sinkErr := j.Close()
	return cmp.Or(runErr, sinkErr, ctx.Err())
}

// await waits for the threads to end, for the first error, or for progress to
// stand still for the time patience.
func await(ended <-chan error, threads int, progress *atomic.Int64, patience time.Duration) error {
	ticker := time.NewTicker(patience)
	defer ticker.Stop()
	var last int64
	for threads > 0 {
		select {
		case err := <-ended:
			if err != nil {
				return err
			}
			threads--
		case <-ticker.C:
			if progress.Load() == last {
				return fmt.Errorf("deadlock or livelock: no operation has ended for %v", patience)
			}
			last = progress.Load()
		}
	}
	return nil
}
