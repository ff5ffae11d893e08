package heap

import "hash/maphash"

// An archive holds the records of packed objects. What grows with their number has
// no pointers, and so costs the garbage collector no time.
type archive struct {
	chunks [][]byte
	places []place // by Object.serial
	// serials has the last packed object with each id. Its key is the hash of the id
	// or, if another id has taken that, the next free number.
	serials map[uint32]uint32
	seed    maphash.Seed

	sites numbering[site]
}

// A place is where an object is: in a record, or resident in the heap.
type place struct {
	chunk  int32  // -1 if it is resident
	offset uint32 // or its Seq
}

func residentAt(seq int) place { return place{-1, uint32(seq)} }

func (p place) resident() (seq int, ok bool) { return int(p.offset), p.chunk < 0 }

// A site is what the writes of one statement have in common.
type site struct{ pos, file, op string }

func newArchive() *archive { return &archive{serials: map[uint32]uint32{}, seed: maphash.MakeSeed()} }

func (a *archive) hash(id string) uint32 { return uint32(maphash.String(a.seed, id)) }

// grow makes places for that many objects in all.
func (a *archive) grow(objects int) {
	a.places = append(a.places, make([]place, objects-len(a.places))...)
}

// store makes a copy of record that of an object.
func (a *archive) store(serial uint32, record []byte) {
	const chunkSize = 64 << 10
	last := len(a.chunks) - 1
	if last < 0 || len(a.chunks[last])+len(record) > chunkSize {
		a.chunks = append(a.chunks, make([]byte, 0, chunkSize))
		last++
	}
	a.places[serial] = place{int32(last), uint32(len(a.chunks[last]))}
	a.chunks[last] = append(a.chunks[last], record...)
}

// record returns bytes that start with the record at p.
func (a *archive) record(p place) []byte { return a.chunks[p.chunk][p.offset:] }
