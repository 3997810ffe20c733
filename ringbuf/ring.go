// Package ringbuf provides a wait-free queue between one producer and one consumer, such as
// the audio thread and a goroutine that writes a file.
package ringbuf

import (
	"math/bits"
	"sync/atomic"
)

const cacheLineBytes = 64

// A Ring is a bounded first-in, first-out queue. One goroutine may write while one other
// reads. No method allocates, locks or waits.
type Ring[T any] struct {
	slots []T
	// The counts only grow. Each has a cache line to itself, as a different core stores to it.
	_       [cacheLineBytes]byte
	written atomic.Uint64
	_       [cacheLineBytes]byte
	read    atomic.Uint64
}

// New returns a ring that holds capacity values, rounded up to a power of two.
func New[T any](capacity int) *Ring[T] {
	return &Ring[T]{slots: make([]T, 1<<bits.Len(uint(max(capacity, 1)-1)))}
}

// Len returns how many values wait to be read. The consumer can rely on at least that many.
func (r *Ring[T]) Len() int {
	read := r.read.Load()
	return int(r.written.Load() - read)
}

// Free returns how many more values fit. The producer can rely on at least that many.
func (r *Ring[T]) Free() int { return len(r.slots) - r.Len() }

// Write queues as many of values as fit, and returns how many did.
func (r *Ring[T]) Write(values []T) int {
	values = values[:min(len(values), r.Free())]
	n := copy(r.slots[r.index(&r.written):], values)
	copy(r.slots, values[n:])
	r.written.Add(uint64(len(values)))
	return len(values)
}

// Read moves the oldest values into dst, and returns how many it moved.
func (r *Ring[T]) Read(dst []T) int {
	dst = dst[:min(len(dst), r.Len())]
	n := copy(dst, r.slots[r.index(&r.read):])
	copy(dst[n:], r.slots)
	r.read.Add(uint64(len(dst)))
	return len(dst)
}

func (r *Ring[T]) index(count *atomic.Uint64) uint64 { return count.Load() & uint64(len(r.slots)-1) }
