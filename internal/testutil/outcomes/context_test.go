package outcomes_test

import (
	"context"
	"errors"
	"fmt"
	"testing"
	"time"

	"github.com/forepass/forepass/internal/testutil/outcomes"
)

func TestTimeoutHasItsCauseAndItsTime(t *testing.T) {
	outcomes.Expect(t, func() string {
		begin := time.Now()
		ctx, cancel := context.WithTimeoutCause(context.Background(), time.Hour, errors.New("slow"))
		defer cancel()
		<-ctx.Done()
		return fmt.Sprintf("%v, %v, %v", ctx.Err(), context.Cause(ctx), time.Since(begin).Truncate(time.Second))
	}, "context deadline exceeded, slow, 1h0m0s")
}

func TestContextMayOutliveASleepOfItsOwnLength(t *testing.T) {
	errAfter := func(d time.Duration) func() error {
		return func() error {
			ctx, cancel := context.WithTimeout(context.Background(), time.Second)
			defer cancel()
			time.Sleep(d)
			return ctx.Err()
		}
	}
	outcomes.Expect(t, errAfter(time.Second/2), nil)
	outcomes.Expect(t, errAfter(time.Second), nil, context.DeadlineExceeded)
	outcomes.Expect(t, errAfter(2*time.Second), context.DeadlineExceeded)
}

func TestContextPastItsDeadlineIsBornCancelled(t *testing.T) {
	outcomes.Expect(t, func() error {
		ctx, cancel := context.WithTimeout(context.Background(), 0)
		defer cancel()
		return ctx.Err()
	}, context.DeadlineExceeded)
}

func TestCancellationPassesThroughAValue(t *testing.T) {
	type key struct{}
	outcomes.Expect(t, func() error {
		parent, cancelParent := context.WithCancelCause(context.Background())
		go cancelParent(errors.New("enough"))
		child, cancel := context.WithTimeout(context.WithValue(parent, key{}, 1), time.Minute)
		defer cancel()
		<-child.Done()
		return context.Cause(child)
	}, errors.New("enough"))
}

func TestContextsFunctionRunsUnlessItIsStopped(t *testing.T) {
	outcomes.Expect(t, func() [2]bool {
		ctx, cancel := context.WithCancel(context.Background())
		ran := make(chan struct{})
		stop := context.AfterFunc(ctx, func() { close(ran) })
		go cancel()
		stopped := stop()
		time.Sleep(time.Second)
		return [2]bool{stopped, ready(ran)}
	}, [2]bool{true, false}, [2]bool{false, true})
}
