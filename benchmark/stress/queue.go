package stress

import (
	"math/rand/v2"
	"slices"

	"github.com/anishathalye/porcupine"
)

// QueueRoom is the number of elements for which a queue must have room.
const QueueRoom = 16

// QueueOps are the operations of a first-in, first-out queue.
type QueueOps struct {
	// Offer reports whether it has added the element. It may refuse only if the queue is full.
	Offer func(element int) bool
	// Take waits for an element.
	Take func() int
}

// Queue returns the test of a queue. No round fills it, and each takes as many elements as it
// adds, so a refusal is wrong and so is a wait that does not end.
func Queue(build func() QueueOps) Test {
	const roundsPerBatch = 32
	return func(r *rand.Rand, n int) batch {
		b := batch{threads: min(cores()/2*2, QueueRoom/2)}
		if n%4 == 3 {
			b.threads *= 2
		}
		for range roundsPerBatch {
			b.rounds = append(b.rounds, &queueRound{
				queue:    build(),
				divided:  n%2 == 0,
				elements: 1 + r.IntN(min(4, QueueRoom/b.threads)),
				logs:     make([][]porcupine.Operation, b.threads),
			})
		}
		return b
	}
}

type queueRound struct {
	queue QueueOps
	// divided has even threads offer and odd ones take. Otherwise each does both in turn.
	divided  bool
	elements int // for each thread
	clock    clock
	logs     [][]porcupine.Operation
}

// A queueCall is an operation with its result.
type queueCall struct {
	element       int
	took, refused bool
}

func (q *queueRound) play(thread int) {
	log := make([]porcupine.Operation, 0, 2*q.elements)
	now := q.clock.tick()
	note := func(call queueCall) {
		called := now + 1
		now = q.clock.tick()
		log = append(log, porcupine.Operation{Input: call, Call: called, Return: now})
	}
	for i := range q.elements {
		if !q.divided || thread%2 == 0 {
			element := 1 + thread*q.elements + i
			for !q.queue.Offer(element) { // another thread may be waiting for it
				note(queueCall{refused: true})
			}
			note(queueCall{element: element})
		}
		if !q.divided || thread%2 == 1 {
			note(queueCall{element: q.queue.Take(), took: true})
		}
	}
	q.logs[thread] = log
}

func (q *queueRound) judge() error {
	if !porcupine.CheckOperations(queueModel, slices.Concat(q.logs...)) {
		return ErrHistory
	}
	return nil
}

var queueModel = porcupine.Model{
	Init:  func() any { return []int(nil) },
	Equal: func(a, b any) bool { return slices.Equal(a.([]int), b.([]int)) },
	Step: func(state, input, _ any) (bool, any) {
		held, call := state.([]int), input.(queueCall)
		switch {
		case call.refused:
			return len(held) >= QueueRoom, held
		case !call.took:
			return true, append(slices.Clip(held), call.element)
		case len(held) == 0:
			return false, held
		default:
			return held[0] == call.element, held[1:]
		}
	},
}
